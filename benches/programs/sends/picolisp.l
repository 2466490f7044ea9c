# Messages to objects of three classes, with inherited methods and instance variables.
(class +Counter)
(dm reset> () (=: total 0))
(dm total> () (: total))
(dm step> () 1)
(dm add> (N) (=: total (% (+ (: total) (* N (step> This))) 9973)))

(class +Stepper +Counter)
(dm T (N) (=: stride N))
(dm step> () (: stride))

(class +Toggler +Stepper)
(dm step> () (=: stride (- 3 (: stride))))

(de work (Size)
  (let Counters (list (new '(+Counter)) (new '(+Stepper) 2) (new '(+Toggler) 1))
    (for Counter Counters (reset> Counter))
    (for (N Size (gt0 N) (dec N))
      (for Counter Counters (add> Counter N)))
    (sum 'total> Counters)))

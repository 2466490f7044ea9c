; A pattern matcher in the manner of ELIZA. (? X TEST) takes one word that passes, and (* X) any number.
(defun match (pattern input bindings)
  (cond ((null pattern) (cond ((null input) bindings)))
        ((atom (car pattern))
         (and input (eq (car pattern) (car input)) (match (cdr pattern) (cdr input) bindings)))
        (t (funcall (get (caar pattern) 'matcher) (cdar pattern) (cdr pattern) input bindings))))

(putprop '? '(lambda (details rest input bindings)
               (and input
                    (funcall (cadr details) (car input))
                    (match rest (cdr input) (cons (list (car details) (car input)) bindings))))
         'matcher)

(putprop '* '(lambda (details rest input bindings &aux taken result)
               (while (and (not (setq result (match rest input bindings))) input)
                 (setq taken (cons (car input) taken))
                 (setq input (cdr input)))
               (and result (cons (cons (car details) (reverse taken)) result)))
         'matcher)

(defun relative (word) (memq word '(mother father sister brother)))
(defun feeling (word) (memq word '(sad happy tired afraid)))

(setq script
  '((((* a) my (? b relative) (* c)) (tell me more about your b))
    (((* a) i am (? b feeling) (* c)) (why are you b c))
    (((* a) i want (* b) because (* c)) (is c a good reason to want b))
    (((* a) you (* b) me) (what makes you think i b you))
    (((* a)) (please go on))))

(setq sentences
  '((well i think that my mother never liked the cat)
    (these days i am tired of all the noise)
    (i want a new terminal because the old one hums)
    (sometimes i feel that you do not listen to me)
    (the weather has been odd for the time of year)))

(defun fill (template bindings)
  (apply 'append
         (mapcar '(lambda (word &aux found)
                    (if (setq found (assq word bindings)) (cdr found) (list word)))
                 template)))

(defun reply (sentence &aux rules bindings)
  (setq rules script)
  (while (not (setq bindings (match (caar rules) sentence '((t)))))
    (setq rules (cdr rules)))
  (fill (cadr (car rules)) bindings))

(defun bench (size &aux words)
  (setq words 0)
  (repeat size
    (setq words (rem (+ words (apply '+ (mapcar 'length (mapcar 'reply sentences)))) 9973)))
  words)

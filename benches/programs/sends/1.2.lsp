; Messages to objects of three classes, with inherited methods and instance variables.
(setq Counter (Class 'new))
(Counter 'ivars '(total))
(Counter 'answer 'reset '() '((setq total 0)))
(Counter 'answer 'total '() '(total))
(Counter 'answer 'step '() '(1))
(Counter 'answer 'add '(n) '((setq total (rem (+ total (* n (self 'step))) 9973))))

(setq Stepper (Class 'new Counter))
(Stepper 'ivars '(stride))
(Stepper 'answer 'isnew '(n) '((setq stride n) self))
(Stepper 'answer 'step '() '(stride))

(setq Toggler (Class 'new Stepper))
(Toggler 'answer 'step '() '((setq stride (- 3 stride))))

(defun bench (size &aux counters rest)
  (setq counters (list (Counter 'new) (Stepper 'new 2) (Toggler 'new 1)))
  (mapcar '(lambda (counter) (counter 'reset)) counters)
  (while (> size 0)
    (setq rest counters)
    (while rest
      ((car rest) 'add size)
      (setq rest (cdr rest)))
    (setq size (- size 1)))
  (apply + (mapcar '(lambda (counter) (counter 'total)) counters)))

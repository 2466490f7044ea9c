; A method's arguments are evaluated in the sender.
(setq C (Class 'new))
(C 'ivars '(x))
(C 'answer 'put '(v) '((setq x v)))
(C 'answer 'give '(other) '((setq x 'mine) (other 'put x)))
((C 'new) 'give (C 'new))

; A comparison that has seen integers is given strings.
(defun less (a b) (cond ((< a b) 'yes) (t 'no)))
(repeat 30 (less 1 2))
(list (less "b" "a") (less "a" "b") (less 30000 -30000))

; A backtrace through many kinds of form.
(setq C (Class 'new))
(C 'answer 'isnew '(n) '((repeat 1 (while t (cond ((and t (or nil (setq n (eval '(car n)))))))))))
(list (C 'new 1))

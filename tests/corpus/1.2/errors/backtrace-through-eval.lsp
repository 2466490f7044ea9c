; A backtrace shows a form that was built.
(eval (list 'car (+ 1 2)))

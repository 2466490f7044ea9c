; append joins lists.
(append)
(append nil nil)
(append '(1) nil '(2 3) '((4)))

; append wants proper lists.
(append '(1) 2)
(append '(1 . 2) '(3))
(append '(1) '(2 . 3))

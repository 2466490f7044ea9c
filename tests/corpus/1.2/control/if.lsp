; if takes single forms, and only nil is false.
(list (if t 1 2) (if nil 1 2) (if nil 1) (if 0 1 2) (if "" 1 2))

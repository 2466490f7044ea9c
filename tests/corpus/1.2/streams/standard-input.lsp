; Binding *standard-input* feeds read.
(let ((*standard-input* (list (explodec "(a) bc\n")))) (list (read) (read-char) (peek-char) (readline)))

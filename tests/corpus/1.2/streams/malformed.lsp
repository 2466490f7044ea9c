; What is wrong with a stream shows when it is read or peeked at.
(read-char '(5))
(read-char '((nil)))
(read-char '(("a")))
(peek-char nil '(5))
(peek-char nil '((nil)))
(peek-char nil '((a)))

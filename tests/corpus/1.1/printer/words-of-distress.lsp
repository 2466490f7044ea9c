; A program may print what XLISP says when it cannot go on.
(princ "error: insufficient node space")
(princ (strcat "bad " "oblist"))
(+ 1 2)

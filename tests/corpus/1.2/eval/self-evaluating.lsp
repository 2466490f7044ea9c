; Integers, strings and builtins evaluate to themselves.
(eval 1)
(eval "s")
(eval nil)
(eq (eval car) car)

; load takes one string.
(load 'lib)
(load)
(load "a" "b")

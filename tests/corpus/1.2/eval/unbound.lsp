; An unbound name is an error.
nothing
(nothing 1)
(list 1 nothing)

; An unbound name is nil.
nothing
(nothing 1)
(list 1 nothing)

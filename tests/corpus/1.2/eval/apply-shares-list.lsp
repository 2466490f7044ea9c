; A rest parameter is the list that apply was given.
(setq l '(1 2))
(eq l (apply '(lambda (&rest r) r) l))
(eq l (apply list l))

; gensym takes at most one symbol, string or integer.
(gensym '(a))
(gensym "p" 2)
(gensym)

; A string or a symbol sets the prefix.
(list (gensym "x") (gensym) (gensym 'name) (gensym) (gensym ""))

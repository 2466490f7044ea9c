; gensym counts from 1.
(list (gensym) (gensym))
(eq (gensym) 'G3)

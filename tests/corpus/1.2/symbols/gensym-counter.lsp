; An integer sets the counter, which has eight bits.
(list (gensym 50) (gensym) (gensym 255) (gensym) (gensym 300) (gensym -1))

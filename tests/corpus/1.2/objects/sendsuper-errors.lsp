; sendsuper with no such method above.
((Object 'new) 'sendsuper 'class)
(((Class 'new) 'new) 'sendsuper 'nothing)
((Object 'new) 'sendsuper 1)
((Object 'new) 'sendsuper)

; The builtin methods count their arguments.
(Object 'class 1)
((Object 'new) 'show 1)
(Class 'new Object Object)
(Class 'new 1)

; maplist passes the tails.
(maplist length '(a b c))
(maplist 'append '(1 2) '(a b c))

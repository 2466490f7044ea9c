; nil is not a symbol.
(list (symbolp 'a) (symbolp t) (symbolp nil) (symbolp "a") (symbolp 1 2))

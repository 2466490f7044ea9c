; nil is an empty source and a sink.
(list (read nil) (read nil 'end) (read-char nil) (peek-char nil nil) (readline nil))
(list (print 1 nil) (write-char 65 nil))

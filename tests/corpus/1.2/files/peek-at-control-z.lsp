; A control-Z that was peeked at counts as the end once.
;: file IN.TXT a\x1abc
(setq f (openi "in.txt"))
(list (read f) (peek-char nil f) (peek-char nil f) (read-char f) (read-char f) (read f 7) (read f 8))

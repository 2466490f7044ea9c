; Reading on after control-Z.
;: file IN.TXT a\x1abc
(setq f (openi "in.txt"))
(repeat 5 (print (read-char f)))

; Reading on after control-Z.
;: file IN.TXT a\x1abc
(setq f (fopen "in.txt" "r"))
(repeat 5 (print (getc f)))

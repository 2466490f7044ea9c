; Reading drops CR, NUL and the top bit.
;: file IN.BIN a\rb\x00c\xc1\x8d\n\x01
(setq f (openi "in.bin"))
(repeat 7 (print (read-char f)))

; Reading drops CR, NUL and the top bit.
;: file IN.BIN a\rb\x00c\xc1\x8d\n\x01
(setq f (fopen "in.bin" "r"))
(repeat 7 (print (getc f)))

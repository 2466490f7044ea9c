; Lines are read without their line end.
;: file IN.TXT one\r\n\r\nlast
(setq f (openi "in.txt"))
(repeat 4 (print (readline f)))

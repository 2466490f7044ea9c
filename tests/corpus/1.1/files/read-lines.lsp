; Lines are read with their line end.
;: file IN.TXT one\r\n\r\nlast
(setq f (fopen "in.txt" "r"))
(repeat 4 (print (fgets f)))

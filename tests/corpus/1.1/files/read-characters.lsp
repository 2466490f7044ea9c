; Characters are read one at a time, then nil.
;: file IN.TXT
;| ab
(setq f (fopen "in.txt" "r"))
(repeat 5 (print (getc f)))

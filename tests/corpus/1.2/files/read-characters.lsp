; Characters are read one at a time, then nil.
;: file IN.TXT
;| ab
(setq f (openi "in.txt"))
(repeat 5 (print (read-char f)))

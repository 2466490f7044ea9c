; Forms are read from a file.
;: file IN.TXT
;| (a
;|  b) 12 ; comment
;| last
(setq f (openi "in.txt"))
(repeat 4 (print (read f 'end)))

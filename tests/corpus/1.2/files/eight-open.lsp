; Eight files may be open at once, and closing one makes room.
;: file IN.TXT
;| text
(repeat 8 (print (type (setq f (openi "in.txt")))))
(close f)
(readline (openi "in.txt"))

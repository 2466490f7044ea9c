; Eight files may be open at once, and closing one makes room.
;: file IN.TXT
;| text
(repeat 8 (print (type (setq f (fopen "in.txt" "r")))))
(fclose f)
(fgets (fopen "in.txt" "r"))

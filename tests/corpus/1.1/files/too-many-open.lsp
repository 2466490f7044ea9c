; Eight files may be open at once.
;: file IN.TXT
;| text
(repeat 10 (print (type (fopen "in.txt" "r"))))

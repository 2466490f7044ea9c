; Writing to a file that is open for input changes nothing.
;: file IN.TXT
;| text
(setq f (openi "in.txt"))
(write-char 65 f)
(close f)

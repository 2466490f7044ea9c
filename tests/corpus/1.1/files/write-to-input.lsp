; Writing to a file that is open for input changes nothing.
;: file IN.TXT
;| text
(setq f (fopen "in.txt" "r"))
(putc 65 f)
(fclose f)

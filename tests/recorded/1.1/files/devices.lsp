; The printer and the punch can be written, and the reader can be opened for reading.
(foreach name '("prn:" "PUN:" "pun:") (setq f (fopen name "w")) (print (fputs "text" f) (fclose f)))
(type (fopen "RDR:" "r"))
(list (fopen "Rdr:" "r") (fopen "1:x" "w"))

; A device opens only in its own direction, and only under its exact name.
(list (fopen "lst:" "r") (fopen "prn:" "r") (fopen "pun:" "r") (fopen "rdr:" "w"))
(list (fopen "Con:" "r") (fopen "con:x" "r") (fopen "con:.lsp" "r") (fopen "con: " "r"))
(load "con:")

; A device opens only in its own direction, and only under its exact name.
(list (openi "lst:") (openi "prn:") (openi "pun:") (openo "rdr:"))
(list (openi "Con:") (openi "con:x") (openi "con:.lsp") (openi "con: "))
(load "con:")

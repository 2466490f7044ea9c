; terpri ends the line.
(terpri)
(terpri nil)
(terpri 1)
(terpri nil nil)

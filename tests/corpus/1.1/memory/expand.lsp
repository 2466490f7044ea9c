; expand adds segments.
(expand)
(expand 2)
(expand 0)
(expand -1)
(expand nil)
(expand 1 2)

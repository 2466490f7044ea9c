; not is true only of nil.
(list (not nil) (not t) (not 0) (not ""))
(not nil nil)
(not)

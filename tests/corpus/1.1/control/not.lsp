; ! is true only of nil.
(list (! nil) (! t) (! 0) (! ""))
(! nil nil)
(!)

; while stops at 0 and at the empty string.
(setq n 3)
(while n (princ n) (setq n (- n 1)))
(setq s "abc")
(while s (princ s) (setq s (substr s 2)))

; equal does not look inside strings.
(equal "a" "a")
(equal '("a") '("a"))
(setq s "a")
(equal (list s) (list s))

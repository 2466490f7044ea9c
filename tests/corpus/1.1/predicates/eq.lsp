; eq compares integers by value and all else by identity.
(list (eq 1000 1000) (eq 'a 'a) (eq nil nil) (eq "a" "a") (eq '(1) '(1)) (eq 1 'a) (eq nil 0))
(setq s "a")
(eq s s)
(eq 1)
(eq 1 1 1)

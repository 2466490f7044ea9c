; Garbage is reused.
(setq keep nil)
(repeat 10 (setq keep (cons (itoa (length keep)) keep)) (repeat 20 (list (strcat "a" "b") 2 3)))
keep

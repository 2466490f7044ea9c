; reverse makes a new list.
(setq l '(1 (2 3) 4))
(reverse l)
l
(reverse nil)

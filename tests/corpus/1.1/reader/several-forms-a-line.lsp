; Each form on a line is evaluated in turn.
1 2 3
(setq a 1)(setq b 2)(+ a b)
"x""y"

; Reading takes codes off the front.
(setq s (cons nil nil))
(princ "ab" s)
(list (read-char s) (read-char s) (read-char s))
s

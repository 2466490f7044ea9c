; A stream is a pair of its codes and its last node.
(setq s (cons nil nil))
(write-char 65 s)
(princ "bc" s)
(terpri s)
s

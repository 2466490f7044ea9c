; A keymap with no table says so before it looks at any argument.
(setq K (Class 'new Keymap))
(K 'answer 'isnew nil '(self))
((K 'new) 'key 'b)
((K 'new) 'key (princ "unseen") 'b)
((K 'new) 'process)
(defun f (k) (k 'process (princ "unseen")))
(f (K 'new))

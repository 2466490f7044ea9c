; The quote mark follows the name quote.
(defun f (a) 'a)
(f 1)
(setq quote list)
(f 1)

; The file is read before load returns.
;: file LIB.LSP
;| (print (list 'file x))
(setq x 'global)
(defun f (x) (load "lib") (print 'function))
(f 'bound) 'same-line

; The file is read after the form that loads it.
;: file LIB.LSP
;| (print (list 'file x))
(setq x 'global)
(defun f (x) (load "lib") (print 'function))
(f 'bound) 'same-line

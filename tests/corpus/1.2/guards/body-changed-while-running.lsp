; A function changes its own next form.
(defun f () (rplaca (nthcdr 3 f) ''changed) 'original)
(f)

; A symbol that is deleted from *oblist* is read as a new one.
(setq old 'word)
(setq word 5)
(null (delq old *oblist*))
(list (eq old 'word) (boundp 'word) (eval old) (eq 'word 'word))
(eq (intern old) 'word)

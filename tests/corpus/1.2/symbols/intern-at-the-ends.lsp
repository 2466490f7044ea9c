; Names that sort before and after all the others.
(eq (intern (setq last-one (maknam '(126 126)))) last-one)
(eq (intern (setq first-one (maknam '(33)))) first-one)
(list (car *oblist*) (last *oblist*))
(intern (maknam (explode nil)))

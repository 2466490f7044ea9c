; A name that is taken off the list in place is a new symbol when it is next read.
(setq old 'fleeting)
(eq old 'fleeting)
(null (delq old *oblist*))
(eq old 'fleeting)

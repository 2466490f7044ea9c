; A class shows its seven variables.
(Object 'show)
(Class 'show)
((Class 'new) 'show)

; if takes 0 and the empty string as false.
(list (if 0 (1) (2)) (if "" (1) (2)) (if -1 (1) (2)) (if "0" (1) (2)) (if 'a (1) (2)) (if '(()) (1) (2)))

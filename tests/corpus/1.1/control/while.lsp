; while gives the last value of its body.
(setq i 0)
(while (< i 3) (princ i) (setq i (+ i 1)) (* i 10))
(while nil 1)
(while (< (setq i (+ i 1)) 9))
(while)

; A file of records, and questions answered at the console.
(setq f (fopen "phone.dat" "w"))
(foreach r '(("Ada" 1234) ("Bob" -2)) (fputs (strcat "(\"" (car r) "\" " (itoa (nth 2 r)) ")\n") f))
(fclose f)
(setq f (fopen "PHONE.DAT" "r"))
(while (setq line (fgets f)) (print (read line)) (princ "\t|" (strlen line) "\n"))
(fclose f)
(defun upcase (s / r i c) (setq r "") (setq i 0)
 (while (<= (setq i (+ i 1)) (strlen s)) (setq c (ascii (substr s i 1)))
   (setq r (strcat r (chr (if (&& (>= c 97) (<= c 122)) ((- c 32)) (c)))))) r)
(upcase "hello, world")
(defun ask (q) (princ q) (atoi (fgets)))
(list (ask "a? ") (ask "b? "))
12
  -5x
(if (> count 0) ('some) ('none))
(+ count 1)

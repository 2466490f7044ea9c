; CP/M keeps only the whole extents, of 16K, of a file that is never closed.
(defun fill (f lines) (repeat lines (fputs "..............................................................\n" f)) lines)
(fill (fopen "short.txt" "w") 250)
(fill (fopen "long.txt" "w") 300)

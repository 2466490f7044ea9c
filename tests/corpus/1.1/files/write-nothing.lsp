; A file closed at once is empty.
(fclose (fopen "out.txt" "w"))

; A file cannot be evaluated.
(eval (fopen "t.txt" "w"))

; The file functions check their arguments.
(openi 'a)
(openo)
(openi "a" "r")
(close nil)
(read-char 1)
(write-char "a")
(readline "a")
(princ "a" 1)

; A character is written to the console.
(write-char 65)
(write-char 10)
(write-char 322)

; A character is written to the console.
(putc 65)
(putc 10)
(putc 322)

; putc keeps the top bit.
(putc 200)
(putc -1)

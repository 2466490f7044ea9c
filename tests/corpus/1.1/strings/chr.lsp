; chr keeps the low eight bits.
(list (chr 65) (chr 321) (chr 0) (chr 256) (ascii (chr -1)))
(chr "A")
(chr 1 2)

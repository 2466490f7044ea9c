; Control characters print as escapes; a quote mark does not.
"\e\n\r\t\\"
(chr 1)
(chr 31)
(chr 34)
(chr 127)

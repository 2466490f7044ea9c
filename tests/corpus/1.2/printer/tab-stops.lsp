; The console turns a tab into spaces.
(princ "a\tb\tcdefghijk\tl\n\tm")
(princ "abc\r\td")

; ascii gives the code of the first character.
(list (ascii "A") (ascii "abc") (ascii "") (ascii "\310"))
(ascii 65)
(ascii "a" "b")

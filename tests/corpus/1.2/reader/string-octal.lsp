; Three octal digits give any character.
"\101\102\103"
"\001\037\040\176"
(ascii "\377")
(ascii "\501")

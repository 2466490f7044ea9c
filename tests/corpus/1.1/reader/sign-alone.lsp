; A sign with no digit after it begins a name.
'(+ - +a -a -- +- --1 +-1)

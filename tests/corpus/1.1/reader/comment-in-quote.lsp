; A comment between the forms of a quoted list.
'(a ; one
; two
b)

; A quote mark waits for its form.
'
a
'
; a comment between
(b)

; Each control-G in the line that an error drops is an error of its own.
;: keys (car 1) \x07 2 \x07\r
'ok

; Control-G at the prompt.
;: keys \x07\r
;: keys 1 \x07 2\r
'ok

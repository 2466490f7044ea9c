; A control character is invalid outside a string.
;: keys \x01\r
;: keys (+ 1 \x02 2)\r
;: keys 'ab\x01\r
'ok

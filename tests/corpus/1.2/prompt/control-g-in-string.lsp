; Control-G inside a string and a comment.
;: keys "a\x07b"\r
;: keys 1 ; a\x07b\r
'ok

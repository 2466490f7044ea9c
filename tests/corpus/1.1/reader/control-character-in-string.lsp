; A typed control character stays in a string.
;: keys "a\x01b"\r

; A control-Z that ends a name ends the session before the name is evaluated.
;: keys t\x1a\r

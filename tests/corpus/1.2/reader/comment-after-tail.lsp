; A comment may not follow the tail of a pair.
'(1 . 2 ; tail
'(1 . ; before the tail
2)

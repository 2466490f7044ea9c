; Control-G abandons an open list.
(list 1 (list 2
;: keys \x07\r
'ok

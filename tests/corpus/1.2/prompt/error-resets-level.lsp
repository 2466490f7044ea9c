; A reader error closes the open lists.
(list (list 1
. . 2
'ok

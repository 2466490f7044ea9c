; A file that is not there.
(load "nothing")
'ok

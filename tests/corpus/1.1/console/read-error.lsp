; A reader error inside read has a backtrace.
(list (read)) )
'ok

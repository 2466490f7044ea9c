; The function is checked only when it is called.
(mapcar car)
(mapcar car 1)
(mapcar 5 nil)
(mapcar 5 '(1))
(mapcar 'nothing nil)
(mapcar quote '(1))

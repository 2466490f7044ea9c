; With no forms to run, if gives its test.
(list (if 0 (1)) (if "" (1)) (if nil (1)) (if 5 ()) (if 0 (1) ()))

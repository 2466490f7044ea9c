; type names each kind of value.
(list (type 1) (type "s") (type 'a) (type '(1)) (type nil) (type car) (type quote) (type Object))
(type (fopen "t.txt" "w"))
(eq (type 1) 'INT)

; strlen sums the lengths of its arguments.
(list (strlen) (strlen "") (strlen "abc") (strlen "a" "bc"))
(strlen 'a)

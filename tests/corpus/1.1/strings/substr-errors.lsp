; substr takes a string and one or two integers.
(substr "abc")
(substr 1 1)
(substr "abc" "1")
(substr "abc" 1 nil)
(substr "abc" 1 1 1)

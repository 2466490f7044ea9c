; A zero byte ends a string.
"ab\000cd"
(strlen "ab\000cd")

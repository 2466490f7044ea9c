; substr counts from 1.
(list (substr "abcdef" 1) (substr "abcdef" 3) (substr "abcdef" 6) (substr "abcdef" 2 3) (substr "abcdef" 2 0))

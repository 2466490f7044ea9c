; equal compares lists by their elements.
(equal '(1 (a . 2)) '(1 (a . 2)))
(equal '(1 2) '(1 3))
(equal '(1) 1)
(equal 1 1 1)

; A string that ends inside a list.
(read "(a (b")
'next
'last

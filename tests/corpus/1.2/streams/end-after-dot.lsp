; A stream that ends after a dot, or after the form that follows it.
(read (list (explodec "(a . ;\n")))
(read (list (explodec "(a . b")))
(read (list (explodec "(a ;\n")))

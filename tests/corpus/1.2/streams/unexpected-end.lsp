; A stream that ends inside a form.
(defun parse (text) (read (list (explodec text)) 'end))
(parse "(a")
(parse "\"a")
(parse "'")
(parse "(a . ")
(parse "; comment")
(parse " ")

; implode stops at what is not a list, and wants integers.
(implode '(97 . 98))
(symbol-name (implode 5))
(implode '(a))
(maknam '(nil))

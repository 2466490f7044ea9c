; implode interns a name, whatever its characters.
(eq (implode '(99 97 114)) 'car)
(type (implode '(49 50)))
(implode '(40 32 41))
(implode '(110 105 108))
(symbol-name (implode nil))

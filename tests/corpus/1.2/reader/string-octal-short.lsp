; An octal escape takes the next two characters, whatever they are.
(ascii "\1ab")
(strlen "\18x")
(ascii "\099")

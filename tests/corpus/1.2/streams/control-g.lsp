; Control-G in a stream is only an invalid character.
(read (list (list 7)))

; A name with no extension, and one with a leading blank.
(close (openo "plain"))
(type (openi "plain."))
(type (openi " plain"))

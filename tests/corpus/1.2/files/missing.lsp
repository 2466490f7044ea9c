; Opening a missing file gives nil.
(openi "nothing.txt")

; Opening a missing file gives nil.
(fopen "nothing.txt" "r")

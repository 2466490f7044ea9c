; atoi stops at leading blanks.
(list (atoi " 12") (atoi "\t12") (atoi "\n12") (atoi "- 12") (atoi " -12"))

; atoi reads a sign and digits, and stops at anything else.
(list (atoi "12") (atoi "-12") (atoi "+12") (atoi "12ab") (atoi "ab") (atoi "") (atoi "-") (atoi "--1") (atoi "70000"))
(atoi 1)
(atoi "1" "2")

; readline keeps eight bits of each number.
(readline '((321 266 65 10 66)))

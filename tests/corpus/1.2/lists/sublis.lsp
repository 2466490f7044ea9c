; sublis replaces from an association list.
(sublis '((a . 1) (b . a)) '(a (b c) . b))
(sublis nil '(a))
(sublis '(5 (nil . end)) '(a))
(sublis 1 2)

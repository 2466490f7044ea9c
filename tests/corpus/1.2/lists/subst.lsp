; subst replaces by eq, in heads and tails.
(subst 'x 'a '(a (b a) . a))
(subst 0 1 '(1 2 1))
(subst 'x nil '(a))
(subst 'x '(a) '((a)))
(subst 'x 'a 'a)
(subst 1 2)

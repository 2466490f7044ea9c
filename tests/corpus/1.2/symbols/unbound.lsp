; Giving a symbol the unbound marker unbinds it.
(setq a 1)
(setq a '*unbound*)
(boundp 'a)
a
*unbound*

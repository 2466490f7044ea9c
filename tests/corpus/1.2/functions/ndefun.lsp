; An ndefun function gets its arguments unevaluated.
(ndefun show (a b) (list a b))
(show (+ 1 2) x)
show
(show 1)

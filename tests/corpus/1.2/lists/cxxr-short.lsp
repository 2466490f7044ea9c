; The selectors give nil when the list runs out.
(list (caar nil) (cadr nil) (cdar nil) (cddr nil))
(list (caar '(nil)) (cadr '(1)) (cdar '(nil)) (cddr '(1)))
(cadr 1)
(cddr nil nil)

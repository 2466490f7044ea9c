; The selector is evaluated and must be a symbol.
(setq which 'class)
(eq (Object which) Class)
(Object "class")
(Object nil)
(Object)

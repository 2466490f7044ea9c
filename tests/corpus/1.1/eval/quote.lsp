; quote takes exactly one form.
(quote (a b))
(quote)
(quote a b)
(quote a . b)

; A clause with only a test gives nil.
(cond (5))
(cond (nil) (7) (t 8))

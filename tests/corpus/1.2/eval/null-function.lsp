; A head that gives nil.
(nil 1)
(())
(setq f nil)
(f)

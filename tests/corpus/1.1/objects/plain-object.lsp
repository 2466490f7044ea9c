; Object itself makes instances.
(setq o (Object 'new))
(o 'show)
(eq (o 'isnew) o)
(Object 'new 1)

; princ leaves out quotes and escapes, at any depth.
(princ "a\\b")
(princ '("a" ("b\nc") . "d"))
(princ nil)

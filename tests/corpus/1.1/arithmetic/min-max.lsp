; min and max compare truly, even far apart.
(list (min 3 1 2) (max 3 1 2) (min 4) (max -4) (min) (max))
(list (min 30000 -30000) (max 30000 -30000) (min -32768 32767) (max -32768 32767))

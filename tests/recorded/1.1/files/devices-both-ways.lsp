; Opening for both directions needs a device that has both.
(foreach mode '("r+" "w+" "a+") (foreach name '("lst:" "rdr:" "pun:") (setq f (fopen name mode)) (print (type f)) (if f ((fclose f)))))

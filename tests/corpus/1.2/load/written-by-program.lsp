; A program writes a file and loads it.
(setq f (openo "made.lsp"))
(princ "(setq made (+ 1 2))\n" f)
(close f)
(load "made")
made

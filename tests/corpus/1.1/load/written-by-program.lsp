; A program writes a file and loads it.
(setq f (fopen "made.lsp" "w"))
(fputs "(setq made (+ 1 2))\n" f)
(fclose f)
(load "made")
made

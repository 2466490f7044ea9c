; A file may end in a comment, but only if that has its line end.
;: file A.LSP (print\s1)\s;\sx\r\n;\sy\r\n
;: file B.LSP (print\s2);x
(load "a")
(load "b")
(setq f (openi "a.lsp"))
(list (read f) (read f 'end))

; An empty file.
;: file EMPTY.LSP \x1a
(load "empty")
'ok

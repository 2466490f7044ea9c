; An empty file.
;: file EMPTY.LSP
(load "empty")
'ok

; There need be no INIT.LSP.
(load "init")
'ok

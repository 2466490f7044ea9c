; A missing file named on the command line.
;: start NOTHING
;: file INIT.LSP
'ok

; Control-Z at the prompt ends the run.
'before
;: keys \x1a\r
'after

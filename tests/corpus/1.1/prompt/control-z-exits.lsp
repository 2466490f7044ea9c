; A control-Z after a form ends the run.
;: keys 1 \x1a\r2\r

; A dot straight after a comment is misplaced.
'(1 ; first
. 2)
'ok

; A dot outside a list is misplaced.
.
'.
1.5
'ok

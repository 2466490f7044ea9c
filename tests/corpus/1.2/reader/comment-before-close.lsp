; The reader expects a form after a comment in a list.
'(1 2 ; last
)
'(1 ; first
2)

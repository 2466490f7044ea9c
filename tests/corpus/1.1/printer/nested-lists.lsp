; Lists print with one space between elements.
'(1 (2 (3 (4))) () "s" sym)
'(((())))

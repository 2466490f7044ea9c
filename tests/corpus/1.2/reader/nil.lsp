; The name nil reads as the empty list.
nil
()
'nil
'(nil () (nil))
(eq nil '())

; A builtin prints as its address.
car
(list quote + if)

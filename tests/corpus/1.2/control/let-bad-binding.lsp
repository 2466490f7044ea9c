; A binding is a name or a list.
(let (1) 1)
(let ("a") 1)
(let a 1)
(let)

; Only the empty list is null.
(list (null nil) (null 0) (null "") (null '(nil)) (null t))

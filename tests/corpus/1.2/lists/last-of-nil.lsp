; last of the empty list.
(last nil)

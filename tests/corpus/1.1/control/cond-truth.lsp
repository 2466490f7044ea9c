; cond takes 0 and the empty string as true.
(cond (0 'yes) (t 'no))
(cond ("" 'yes) (t 'no))

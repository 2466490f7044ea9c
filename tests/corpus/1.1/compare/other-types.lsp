; Two different things that are not both integers or strings are always "greater".
(list (< 'a 'b) (< 'b 'a) (> 'a 'b) (> 'b 'a))
(list (< unset 10) (<= unset 10) (> unset 10) (>= 10 unset))
(list (< 1 "a") (> 1 "a") (<= '(1) '(1)) (>= car cdr) (<= 'a 'a))
(defun small (n) (if (< n 10) ('yes) ('no)))
(list (small 1) (small nil) (small "1") (small 2))

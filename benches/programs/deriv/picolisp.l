# Differentiates a polynomial again and again, and counts the leaves of the result.
(de deriv (E)
  (cond
    ((atom E) (if (== E 'x) 1 0))
    ((== (car E) 'plus) (list 'plus (deriv (cadr E)) (deriv (caddr E))))
    (T (list 'plus
         (list 'times (cadr E) (deriv (caddr E)))
         (list 'times (deriv (cadr E)) (caddr E))))))

(de leaves (E)
  (if (atom E) 1 (+ (leaves (cadr E)) (leaves (caddr E)))))

(de work (Size)
  (let E '(plus (times 3 (times x x)) (plus (times a x) 5))
    (do Size (setq E (deriv E)))
    (leaves E)))

; Control forms made with nlambda, as XLISP 1.2 had no macros: a count of Collatz steps and their census.
(ndefun for (variable from to &rest body)
  (let ((limit (eval to)))
    (set variable (eval from))
    (while (<= (eval variable) limit)
      (eval (cons 'progn body))
      (set variable (1+ (eval variable))))))

(ndefun dolist (variable items &rest body)
  (let ((left (eval items)))
    (while left
      (set variable (car left))
      (eval (cons 'progn body))
      (setq left (cdr left)))))

(ndefun until (test &rest body)
  (while (not (eval test)) (eval (cons 'progn body))))

(ndefun unless (test &rest forms)
  (cond ((not (eval test)) (eval (cons 'progn forms)))))

(ndefun incr (place) (set place (1+ (eval place))))
(ndefun push (item place) (set place (cons (eval item) (eval place))))

(defun steps (n &aux count)
  (setq count 0)
  (until (or (= n 1) (> n 9999))
    (setq n (if (= (rem n 2) 0) (/ n 2) (1+ (* 3 n))))
    (incr count))
  count)

(defun bench (size &aux i long length sum)
  (for i 1 size
    (setq length (steps i))
    (unless (< length 20) (push length long)))
  (setq sum 0)
  (dolist i long (setq sum (rem (+ sum sum i) 9973)))
  sum)

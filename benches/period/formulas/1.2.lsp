; A spreadsheet whose formulas are built as lists, kept on property lists, and given to eval.
(setq cells '(a b c d e f g h))

(defun formula (left right n)
  (list 'cond
        (list (list '> left right) (list 'rem (list '+ (list '* left n) right 'tick) 1009))
        (list t (list 'rem (list '+ left (list '* right 3) n) 997))))

(defun install (&aux left n)
  (setq left (car (last cells)))
  (setq n 2)
  (mapcar '(lambda (cell)
             (putprop cell (formula left cell n) 'formula)
             (setq left cell)
             (setq n (1+ n)))
          cells))
(install)

(defun recalculate (&aux rest)
  (setq rest cells)
  (while rest
    (set (car rest) (eval (get (car rest) 'formula)))
    (setq rest (cdr rest))))

(defun bench (size &aux tick)
  (mapcar '(lambda (cell) (set cell 1)) cells)
  (setq tick 0)
  (while (< tick size)
    (recalculate)
    (setq tick (1+ tick)))
  (apply '+ (mapcar 'eval cells)))

; The towers of Hanoi, with a picture after every move.  For XLISP 1.1:
;
;   xlisp80 run examples/hanoi.lsp
;   > (hanoi 4)
;
; A peg is a symbol whose value is its list of discs, smallest first.

(defun hanoi (discs / left middle right moves n)
  (setq moves 0)
  (setq n discs)
  (while (> n 0)
    (setq left (cons n left))
    (setq n (- n 1)))
  (draw)
  (move-tower discs 'left 'right 'middle)
  moves)

; Each branch of "if" is a list of forms.
(defun move-tower (height from to spare)
  (if (> height 0)
    ((move-tower (- height 1) from spare to)
     (move-disc from to)
     (move-tower (- height 1) spare to from))))

; Scope is dynamic: the pegs and "moves" are those that "hanoi" bound.
(defun move-disc (from to)
  (set to (cons (car (eval from)) (eval to)))
  (set from (cdr (eval from)))
  (setq moves (+ moves 1))
  (princ "\nMove " moves ": " from " to " to "\n")
  (draw))

(defun draw (/ level)
  (setq level discs)
  (while (> level 0)
    (foreach peg (list left middle right)
      (draw-disc (disc-at level peg)))
    (princ "\n")
    (setq level (- level 1))))

(defun disc-at (level peg)
  (cond ((> level (length peg)) 0)
        (t (nth level (reverse peg)))))

(defun draw-disc (size / gap)
  (setq gap (- discs size))
  (repeat (+ gap 1) (princ " "))
  (repeat size (princ "="))
  (princ "|")
  (repeat size (princ "="))
  (repeat gap (princ " ")))

(hanoi 3)

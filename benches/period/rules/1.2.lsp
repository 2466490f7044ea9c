; A rule interpreter on property lists, which runs a boiler. Each cycle fires the first rule that holds.
(setq rules nil)

(ndefun defrule (name conditions &rest actions)
  (putprop name conditions 'if)
  (putprop name actions 'then)
  (setq rules (append rules (list name))))

(defun fact (name) (get name 'value))
(defun assert (name value) (putprop name value 'value))
(defun adjust (name change) (assert name (+ (fact name) change)))

(defrule vent ((> (fact 'pressure) 90)) (adjust 'pressure -35) (adjust 'water -4))
(defrule fill ((< (fact 'water) 20) (eq (fact 'pump) 'idle)) (assert 'pump 'running))
(defrule pump ((eq (fact 'pump) 'running) (< (fact 'water) 60)) (adjust 'water 9) (adjust 'heat -3))
(defrule stop ((eq (fact 'pump) 'running)) (assert 'pump 'idle))
(defrule stoke ((< (fact 'fuel) 5)) (adjust 'fuel 23))
(defrule work ((> (fact 'pressure) 60) (= (rem (fact 'fuel) 3) 0))
  (adjust 'pressure -11)
  (adjust 'fuel -1)
  (assert 'output (rem (+ (fact 'output) (fact 'pressure)) 9973)))
(defrule boil ((> (fact 'heat) 70)) (adjust 'heat -8) (adjust 'water -2) (adjust 'pressure 13))
(defrule burn () (adjust 'fuel -2) (adjust 'heat 7))

(defun holds (conditions)
  (while (and conditions (eval (car conditions)))
    (setq conditions (cdr conditions)))
  (null conditions))

(defun cycle (&aux untried)
  (setq untried rules)
  (while (not (holds (get (car untried) 'if)))
    (setq untried (cdr untried)))
  (eval (cons 'progn (get (car untried) 'then))))

(defun bench (size)
  (mapcar 'assert '(pressure water fuel heat output pump) '(10 50 30 20 0 idle))
  (repeat size (cycle))
  (fact 'output))

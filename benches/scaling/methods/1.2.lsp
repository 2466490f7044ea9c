; Gives one class SIZE hundred methods, and sends each of those messages.
(defun names (size &aux all)
  (repeat size (repeat 100 (setq all (cons (gensym) all))))
  all)

(defun bench (size &aux selectors thing count)
  (setq selectors (names size))
  (setq Wide (Class 'new))
  (mapcar '(lambda (name) (Wide 'answer name '() '(1))) selectors)
  (setq thing (Wide 'new))
  (setq count 0)
  (while selectors
    (repeat 99 (thing (car selectors)) (setq selectors (cdr selectors)))
    (setq count (+ count (thing (car selectors))))
    (setq selectors (cdr selectors)))
  count)

; A chain of SIZE hundred classes. An instance of each is sent a message that only the first answers.
(defun bench (size &aux last count)
  (setq last (Class 'new))
  (last 'answer 'one '() '(1))
  (setq count 0)
  (repeat size
    (repeat 100 (setq last (Class 'new last)) ((last 'new) 'one))
    (setq count (+ count ((last 'new) 'one))))
  count)

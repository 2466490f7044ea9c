; currentenv is the list of receivers while process runs.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'peek '(k) '((print (length currentenv) (eq self (nth 2 currentenv))) t))
(km 'key "p" 'peek)
(km 'process (list 1 (C 'new)))
;: keys pq
currentenv

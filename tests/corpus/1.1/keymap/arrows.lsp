; The arrow keys of a VT52 share a prefix.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(foreach k '("\eA" "\eB" "\eC" "\eD") (km 'key k 'say))
(km 'process (list (C 'new)))
;: keys \eA\eD\eC\eBq

; Strings compare by their characters.
(defun all (a b) (list (< a b) (<= a b) (= a b) (/= a b) (>= a b) (> a b)))
(all "abc" "abd")
(all "abc" "abc")
(all "abc" "ab")
(all "" "a")
(all "a" "B")

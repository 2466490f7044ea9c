; The empty list is an atom.
(list (atom 1) (atom 'a) (atom "s") (atom nil) (atom '(1)) (atom car) (atom Object))

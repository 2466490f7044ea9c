; A stack class with a subclass, and what an error leaves behind.
(setq Stack (Class 'new))
(Stack 'ivars '(items))
(Stack 'cvars '(made))
(Stack 'answer 'isnew '() '((setq made (if made ((+ made 1)) (1))) self))
(Stack 'answer 'push '(x) '((setq items (cons x items)) self))
(Stack 'answer 'pop '(/ x) '((setq x (head items)) (setq items (tail items)) x))
(Stack 'answer 'print '() '((princ "<stack " items " of " made ">")))
(setq Log (Class 'new Stack))
(Log 'answer 'push '(x) '((princ "push " x "\n") (self 'sendsuper 'push x)))
(setq s (Log 'new))
((s 'push 1) 'push (Stack 'new))
(list s s)
(s 'pop) (s 'pop) (s 'pop)
x items self msgclass
(s 'push)
x self
(setq self nil)
(s 'show)
(Stack 'show)
(Class 'show)
(Keymap 'show)
((Keymap 'new) 'show)
oblist

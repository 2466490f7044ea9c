; Bank accounts: classes, inheritance and class variables.  For XLISP 1.1:
;
;   xlisp80 run examples/bank.lsp
;   > (savings 'deposit 100)
;   > (savings 'statement)

(setq Account (Class 'new))
(Account 'ivars '(number owner balance history))
(Account 'cvars '(accounts))            ; shared by every account

; "new" returns what "isnew" returns, so it ends with self.
(Account 'answer 'isnew '(name) '(
  (setq accounts (cons self accounts))
  (setq number (length accounts))
  (setq owner name)
  (setq balance 0)
  self))

; The printer sends this message to any object it meets.
(Account 'answer 'print '() '(
  (princ "<account " number " of " owner ": " balance ">")))

(Account 'answer 'enter '(what amount) '(
  (setq balance (+ balance amount))
  (setq history (cons (list what amount balance) history))
  self))

(Account 'answer 'deposit '(amount) '(
  (self 'enter "deposit" amount)))

(Account 'answer 'available '() '(balance))

; Returns nil if the money is not there.
(Account 'answer 'withdraw '(amount) '(
  (cond ((<= amount (self 'available))
         (self 'enter "withdrawal" (- 0 amount)))
        (t (princ "Refused: " amount " from " self "\n")))))

(Account 'answer 'transfer '(amount other) '(
  (if (self 'withdraw amount)
    ((other 'deposit amount)))))

(Account 'answer 'end-of-year '() '(self))

(Account 'answer 'statement '() '(
  (princ "\n" self "\n")
  (foreach entry (reverse history)
    (princ "  " (pad (nth 1 entry) 12))
    (princ (pad (itoa (nth 2 entry)) 8) (nth 3 entry) "\n"))
  self))

(defun pad (text width)
  (substr (strcat text "            ") 1 width))

; A savings account earns five per cent.
(setq Savings (Class 'new Account))
(Savings 'answer 'end-of-year '() '(
  (self 'enter "interest" (/ balance 20))))

; A current account may be overdrawn, for a fee.
(setq Current (Class 'new Account))
(Current 'answer 'available '() '(
  (+ (self 'sendsuper 'available) 200)))
(Current 'answer 'end-of-year '() '(
  (if (< balance 0)
    ((self 'enter "fee" -15)))))

(setq savings (Savings 'new "Ada"))
(setq current (Current 'new "Ada"))
(current 'deposit 900)
(current 'transfer 1000 savings)
(savings 'withdraw 2000)
(foreach account (list savings current)
  (account 'end-of-year)
  (account 'statement))

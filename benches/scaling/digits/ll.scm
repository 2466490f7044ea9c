; Reads an integer of SIZE thousand digits.
(define (bench size)
  (remainder (string->number (make-string (* size 1000) #\7)) 10))

;; Turns numbers into text, joins it, reverses it a character at a time, and reads it back.
(define (backwards text)
  (do ((i (string-length text) (- i 1))
       (result "" (string-append result (substring text (- i 1) i))))
      ((= i 0) result)))

(define (bench size)
  (let loop ((n size) (sum 0))
    (if (= n 0)
        sum
        (let* ((letter (string (integer->char (+ 97 (remainder n 26)))))
               (text (backwards (string-append "item " letter " no " (number->string n)))))
          (loop (- n 1)
                (remainder (+ sum
                              (char->integer (string-ref text 0))
                              (string-length text)
                              (string->number (substring text 0 1)))
                           9973))))))

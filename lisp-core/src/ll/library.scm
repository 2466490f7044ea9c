;;; The builtins that call procedures, and so are written in ll.
;;;
;;; Each is compiled at its first call, and needs a row in a table of builtins/. A free name here is
;;; always the builtin of that name. Only a definition may begin in the first column.

;;; Lists

;; The result is reversed afresh, because a continuation may return into `map` twice.
(define (map procedure list . lists)
  (cond ((null? lists)
         (do ((results '() (cons (procedure (car rest)) results)) (rest list (cdr rest)))
             ((not (pair? rest)) (%ended rest) (reverse results))))
        ((null? (cdr lists))
         (do ((results '() (cons (procedure (car rest) (car other)) results))
              (rest list (cdr rest))
              (other (car lists) (cdr other)))
             ((not (and (pair? rest) (pair? other)))
              (%ended (if (pair? rest) other rest))
              (reverse results))))
        (else
         (let loop ((rests (cons list lists)) (results '()))
           (let ((heads (%heads rests)))
             (if heads
                 (loop (%tails rests) (cons (apply procedure heads) results))
                 (reverse results)))))))

(define (for-each procedure list . lists)
  (cond ((null? lists)
         (do ((rest list (cdr rest)))
             ((not (pair? rest)) (%ended rest))
           (procedure (car rest))))
        ((null? (cdr lists))
         (do ((rest list (cdr rest)) (other (car lists) (cdr other)))
             ((not (and (pair? rest) (pair? other))) (%ended (if (pair? rest) other rest)))
           (procedure (car rest) (car other))))
        (else
         (let loop ((rests (cons list lists)))
           (let ((heads (%heads rests)))
             (when heads
               (apply procedure heads)
               (loop (%tails rests))))))))

;; #f if a list has ended.
(define (%heads lists)
  (cond ((null? lists) '())
        ((pair? (car lists))
         (let ((others (%heads (cdr lists))))
           (and others (cons (caar lists) others))))
        (else (%ended (car lists)) #f)))

(define (%tails lists)
  (if (null? lists) '() (cons (cdar lists) (%tails (cdr lists)))))

;;; These three take over once a program has given `equal?` a method.

(define (%all-equal? parts)
  (or (null? parts) (and (equal? (car parts) (cadr parts)) (%all-equal? (cddr parts)))))

(define (%member item list)
  (and (pair? list) (if (equal? item (car list)) list (%member item (cdr list)))))

(define (%assoc key list)
  (and (pair? list) (if (equal? key (caar list)) (car list) (%assoc key (cdr list)))))

;;; Evaluation

(define (macro-expand form)
  (let ((expanded (macro-expand-1 form)))
    (if (eq? expanded form) form (macro-expand expanded))))

(define (%eval-each forms)
  (cond ((null? (cdr forms)) (eval (car forms)))
        (else (eval (car forms)) (%eval-each (cdr forms)))))

(define (load name)
  (let ((source (%open-source name)) (outer (%location)))
    (let loop ((result #s))
      (let ((form (%read-form source)))
        (cond ((eof-object? form) (%set-location! outer) result)
              (else (loop (eval form))))))))

(define (call-with-values producer consumer)
  (%apply-values consumer (producer)))

(define (force promise)
  (if (promise? promise)
      (let ((state (%promise-state promise)))
        (unless (car state)
          (let ((value ((cdr state))))
            (unless (car state)
              (set-car! state #t)
              (set-cdr! state value))))
        (cdr state))
      promise))

;;; The dynamic state is a list, innermost first, of
;;;   (wind BEFORE . AFTER), (catch TYPE . ESCAPE) and (debugger . STATE).

(define (dynamic-wind before thunk after)
  (before)
  (let* ((outer (%set-dynamic! (cons (cons* 'wind before after) (%dynamic))))
         (result (thunk)))
    (%set-dynamic! outer)
    (after)
    result))

;; Leaves and enters winds until the state is `target`, then calls `continue` with `value`.
(define (%rewind target continue value)
  (let* ((here (%dynamic))
         (excess (- (length here) (length target)))
         (common (do ((left (list-tail here (max excess 0)) (cdr left))
                      (right (list-tail target (max (- excess) 0)) (cdr right)))
                     ((eq? left right) left))))
    (do ((state here (cdr state)))
        ((eq? state common))
      (%set-dynamic! (cdr state))
      (if (eq? (caar state) 'wind) ((cddar state))))
    (let enter ((state target))
      (unless (eq? state common)
        (enter (cdr state))
        (if (eq? (caar state) 'wind) ((cadar state)))
        (%set-dynamic! state)))
    (continue value)))

;; The innermost debugger, or a catch inside it that waits for `error`; else #f.
(define (%innermost error)
  (let loop ((state (%dynamic)))
    (cond ((null? state) #f)
          ((eq? (caar state) 'debugger) (car state))
          ((and (eq? (caar state) 'catch)
                (subtype? (cadar state) <error>)
                (is-a? error (cadar state)))
           (car state))
          (else (loop (cdr state))))))

;;; Catches and errors

(define (catch type body . handler)
  ((call-with-current-continuation
    (lambda (leave)
      (let* ((escape (make <operation>)) (entry (cons* 'catch type escape)))
        (add-method (escape (type) . thrown)
          (let ((value (if (pair? thrown) (car thrown) #s)))
            (if (memq entry (%dynamic))
                (leave (lambda () (if (pair? handler) ((car handler) value) value)))
                (%fail "the catch has already been left"))))
        (let* ((outer (%set-dynamic! (cons entry (%dynamic))))
               (result (body escape)))
          (%set-dynamic! outer)
          (lambda () result)))))))

(define (raise what . details)
  (%signal (if (type? what) (apply make what details) what)))

(define (handle-error error)
  (let ((entry (%innermost error)) (handler (%fluid 'error-handler #f)))
    (cond ((and entry (eq? (car entry) 'catch)) ((cddr entry) error))
          ((is-a? error <fatal-error>) (%unhandled error))
          (handler
           (let ((value (handler error)))
             (if (is-a? error <recoverable-error>) value (%unhandled error))))
          ((%may-debug?) (%announce error) (%debug error))
          (else (%unhandled error)))))

;;; The prompt and the debugger

(define (%read-eval-print level)
  (let ((result (eval (%prompt level))))
    (unless (eq? result #s)
      (%fresh-line)
      (%print result #t (cdr (%console)))
      (%fresh-line))))

(define (top-level . ignored)
  (%rewind '() %abandon #f))

;; A debugger's state is #(RESUME ERROR FRAME LEVEL RESTART OUTER).
(define (%debug error)
  (call-with-current-continuation
   (lambda (resume)
     (let* ((entry (%innermost #f))
            (outer (and entry (cdr entry)))
            (level (if outer (+ (vector-ref outer 3) 1) 1))
            (state (vector resume (and (error? error) error) 0 level #f outer)))
       (if (error? error) (%say "error: " (%place) (error-message error)))
       (%say "debugger: "
             (cond ((not (error? error)) "(db exit [VALUE]) goes on")
                   ((is-a? error <recoverable-error>) "(db exit VALUE) resumes, (db exit) gives up")
                   (else "(db exit) gives up"))
             ", (db help) lists the rest")
       (%set-dynamic! (cons (cons 'debugger state) (%dynamic)))
       (%with-console
        (lambda ()
          (call-with-current-continuation (lambda (restart) (vector-set! state 4 restart)))
          (do () (#f) (%read-eval-print level))))))))

(define (%with-console thunk)
  (%with-port (car (%console)) (lambda () (%with-port (cdr (%console)) thunk))))

(define (%expand-db . parts)
  (cond ((null? parts) (list %db ''help))
        ((and (eq? (car parts) 'get) (pair? (cdr parts))) `(,%db 'get ',(cadr parts)))
        (else `(,%db ',(car parts) ,@(cdr parts)))))

(define (%db command . arguments)
  (let* ((entry (%innermost #f))
         (state (and entry (cdr entry)))
         (resume (and state (vector-ref state 0)))
         (error (and state (vector-ref state 1)))
         (frame (and state (vector-ref state 2)))
         (argument (and (pair? arguments) (car arguments))))
    (define (show-frame number)
      (%show-frames resume number number 1)
      (for-each (lambda (variable) (%say "    " (car variable) " = " (%brief (cdr variable))))
                (%frame-variables resume number)))
    ;; A step of 0 goes as far as there is to go.
    (define (move sign)
      (let* ((last (max 0 (- (%frame-count resume) 1)))
             (step (case argument ((#f) 1) ((0) last) (else argument)))
             (number (max 0 (min last (+ frame (* sign step))))))
        (vector-set! state 2 number)
        (show-frame number)))
    (cond ((eq? command 'help)
           (%say "  (db bt [N])      show the pending calls, or the innermost N
  (db up [N])      go N calls outwards, or with 0 to the outermost
  (db down [N])    go N calls inwards, or with 0 to the innermost
  (db pf)          show this call and its variables
  (db get NAME)    the value of one of those variables
  (db error)       the error
  (db exit VALUE)  resume a recoverable error with VALUE
  (db exit)        give up the evaluation that failed
  (db help)        show this list
  (top-level)      leave every debugger"))
          ((not state) (%say "not in the debugger"))
          ((and (memq command '(bt up down)) argument (not (and (fixnum? argument) (>= argument 0))))
           (%say "db " command " needs a count, not " (%brief argument)))
          (else
           (case command
             ((bt) (%show-frames resume frame 0 argument))
             ((up) (move 1))
             ((down) (move -1))
             ((pf) (show-frame frame))
             ((error) error)
             ((get) (let ((variable (assq argument (%frame-variables resume frame))))
                      (if variable (cdr variable) (%say "this call has no variable " argument))))
             ((exit) (cond ((not error) (resume (if (pair? arguments) argument #s)))
                           ((not (is-a? error <recoverable-error>)) (top-level))
                           ((pair? arguments) (resume argument))
                           ((vector-ref state 5) ((vector-ref (vector-ref state 5) 4) #f))
                           (else (top-level))))
             (else (%say "db has no command " command ": try (db help)")))))))

;;; Places

(define (%expand-fluid name)
  `(,%fluid ',name))

(define (%expand-define-fluid name value)
  `(,%set-fluid! ',name ,value))

(define (%expand-make-locative place)
  (let ((value (gensym)))
    (cond ((symbol? place) `(,%make-locative (lambda () ,place) (lambda (,value) (set! ,place ,value))))
          ((and (pair? place) (list? place))
           (let ((parts (map gensym place)))
             `(let ,(map list parts place)
                (,%make-locative (lambda () ,parts) (lambda (,value) (set! ,parts ,value))))))
          (else (%misused "expected (make-locative PLACE), not a locative of" place)))))

;;; Coercion

(define (coercer type)
  (or (%coercer type) (%set-coercer! type (lambda (object) (%coerce type object)))))

(define (%coerce type object)
  (define (within? kind) (subtype? type kind))
  (define (convert object)
    (cond ((is-a? object type) object)
          ((within? <number>)
           (cond ((string? object) (convert (string->number object)))
                 ((char? object) (convert (char->integer object)))
                 ((not (rational? object)) object)
                 ((within? <flonum>) (exact->inexact object))
                 (else (inexact->exact object))))
          ((within? <string>)
           (cond ((number? object) (number->string object))
                 ((symbol? object) (string-copy (symbol->string object)))
                 ((char? object) (string object))
                 ((list? object) (list->string object))
                 ((vector? object) (list->string (vector->list object)))))
          ((within? <list>)
           (cond ((string? object) (string->list object))
                 ((vector? object) (vector->list object))))
          ((within? <vector>)
           (cond ((list? object) (list->vector object))
                 ((string? object) (list->vector (string->list object)))))
          ((within? <symbol>) (if (string? object) (string->symbol object)))
          ((within? <char>) (if (fixnum? object) (integer->char object)))
          ((within? <boolean>) #t)))
  (let ((result (convert object)))
    (if (is-a? result type) result (%cannot-coerce type object))))

;;; Ports

(define (%with-port port thunk)
  (define (swap) (set! port (%swap-port! port)))
  (dynamic-wind swap thunk swap))

(define (%call-with-port port procedure)
  (let ((result (procedure port)))
    (if (input-port? port) (close-input-port port) (close-output-port port))
    result))

(define (call-with-input-file name procedure)
  (%call-with-port (open-input-file name) procedure))

(define (call-with-output-file name procedure)
  (%call-with-port (open-output-file name) procedure))

(define (with-input-from-file name thunk)
  (call-with-input-file name (lambda (port) (%with-port port thunk))))

(define (with-output-to-file name thunk)
  (call-with-output-file name (lambda (port) (%with-port port thunk))))

(define (call-with-output-string procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

(define (with-output-to-string thunk)
  (call-with-output-string (lambda (port) (%with-port port thunk))))

(define (%text-of object quoted?)
  (call-with-output-string (lambda (port) (%print object quoted? port))))

;; Each piece is a string, or (OPERATION OBJECT TAKES-PORT?) for an object that prints itself.
(define (%print-pieces pieces port)
  (for-each (lambda (piece)
              (cond ((string? piece) (write-string piece port))
                    ((caddr piece) (%with-port port (lambda () ((car piece) (cadr piece) port))))
                    (else (%with-port port (lambda () ((car piece) (cadr piece)))))))
            pieces))

#lang racket/base
;; A store-passing interpreter for bcfae, with mistakes that can be switched on, for trying `rhosigma audit`.
;;
;;   racket bcfae.rkt [--mistake NAME] FILE    prints the value of one program
;;   racket bcfae.rkt [--mistake NAME]         answers each line {"program": "..."} with a line of JSON

(require json racket/cmdline racket/match racket/port)

(define mistakes
  '(stale-store      ; the right operand of + runs in the store from before the left one
    right-to-left    ; the operands of - run from right to left
    early-address    ; newbox takes its address before its operand runs
    dynamic-scope    ; a function's body runs in its caller's environment
    old-value        ; setbox gives what the box held before
    wraparound))     ; + works in 64 bits

(define planted (make-parameter '()))
(define (mistake? name) (memq name (planted)))

(struct numV (n) #:transparent)
(struct closureV (param body env) #:transparent)
(struct boxV (address) #:transparent)

(struct exn:program exn:fail (kind))
(define (fail kind message)
  (raise (exn:program message (current-continuation-marks) kind)))

(define (number-of v) (if (numV? v) (numV-n v) (fail "not-a-number" "expected number")))
(define (address-of v) (if (boxV? v) (boxV-address v) (fail "not-a-reference" "expected box")))
(define (malloc store) (add1 (hash-count store)))

(define (add a b)
  (define sum (+ a b))
  (if (and (mistake? 'wraparound) (exact-integer? sum))
      (- (modulo (+ sum (expt 2 63)) (expt 2 64)) (expt 2 63))
      sum))

;; Two operands, from left to right: both values, and the store that they leave.
(define (interp-two first second env store)
  (let*-values ([(v1 store1) (interp first env store)]
                [(v2 store2) (interp second env store1)])
    (values v1 v2 store2)))

;; interp : S-expression Env Store -> (values Value Store)
(define (interp expr env store)
  (match expr
    [(? real? n) (values (numV n) store)]
    [(? symbol? name)
     (values (hash-ref env name (λ () (fail "unbound-identifier" "free identifier"))) store)]
    [`(+ ,left ,right)
     (define-values (v1 store1) (interp left env store))
     (define-values (v2 store2) (interp right env (if (mistake? 'stale-store) store store1)))
     (values (numV (add (number-of v1) (number-of v2))) store2)]
    [`(- ,left ,right)
     (define-values (v1 v2 store2)
       (if (mistake? 'right-to-left)
           (let-values ([(v2 v1 store2) (interp-two right left env store)]) (values v1 v2 store2))
           (interp-two left right env store)))
     (values (numV (- (number-of v1) (number-of v2))) store2)]
    [`(fun (,(? symbol? param)) ,body) (values (closureV param body env) store)]
    [`(with (,(? symbol? name) ,bound) ,body) (interp `((fun (,name) ,body) ,bound) env store)]
    [`(newbox ,operand)
     (define-values (v store1) (interp operand env store))
     (define address (malloc (if (mistake? 'early-address) store store1)))
     (values (boxV address) (hash-set store1 address v))]
    [`(openbox ,operand)
     (define-values (b store1) (interp operand env store))
     (values (fetch (address-of b) store1) store1)]
    [`(setbox ,target ,operand)
     (define-values (b v store2) (interp-two target operand env store))
     (define old (fetch (address-of b) store2))
     (values (if (mistake? 'old-value) old v) (hash-set store2 (address-of b) v))]
    [`(seqn ,first ,second)
     (define-values (ignored v store2) (interp-two first second env store))
     (values v store2)]
    [`(,operator ,operand)
     (define-values (f v store2) (interp-two operator operand env store))
     (match f
       [(closureV param body saved)
        (interp body (hash-set (if (mistake? 'dynamic-scope) env saved) param v) store2)]
       [_ (fail "not-a-function" "expected function")])]
    [_ (fail "syntax" "bad syntax")]))

(define (fetch address store)
  (hash-ref store address (λ () (fail "dangling-location" "no such address"))))

(define (interpret expr)
  (define-values (value store) (interp expr (hasheq) (hasheqv)))
  value)

;; run : String -> String, the printed value of a program's text
(provide run)
(define (run text)
  (match (interpret (with-input-from-string text read))
    [(numV n) (number->string n)]
    [(? closureV?) "function"]
    [(? boxV?) "box"]))

(define (answer line)
  (with-handlers ([exn:program? (λ (e) (hasheq 'error (exn:program-kind e) 'message (exn-message e)))])
    (hasheq 'value (run (hash-ref (string->jsexpr line) 'program)))))

(module+ main
  (command-line
   #:multi
   ["--mistake" name "Plant a mistake"
    (unless (memq (string->symbol name) mistakes)
      (raise-user-error 'bcfae "the mistakes are ~a" mistakes))
    (planted (cons (string->symbol name) (planted)))]
   #:args ([file #f])
   (if file
       (println (interpret (with-input-from-file file read)))
       (for ([line (in-lines)])
         (write-json (answer line))
         (newline)
         (flush-output)))))

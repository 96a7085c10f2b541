#lang eopl
;; `eref` in the style of Essentials of Programming Languages: sllgen, define-datatype and cases, a linked
;; environment, and one global store. The store is a vector that doubles, so that no job is quadratic here.
;;   racket eref.rkt RUNS < PROGRAM
;; It prints the value, and the processor time of the quickest run in milliseconds, without parsing.
(require (only-in racket/base
                  collect-garbage current-command-line-arguments current-process-milliseconds vector-copy!)
         (only-in racket/port port->string))

(define tokens
  '((blank (whitespace) skip)
    (name (letter (arbno (or letter digit))) symbol)
    (numeral (digit (arbno digit)) number)
    (numeral ("-" digit (arbno digit)) number)))

(define productions
  '((term (numeral) literal)
    (term (name) variable)
    (term ("-" "(" term "," term ")") difference)
    (term ("zero?" "(" term ")") zero-test)
    (term ("if" term "then" term "else" term) choice)
    (term ("let" name "=" term "in" term) binding)
    (term ("letrec" (arbno name "(" name ")" "=" term) "in" term) recursion)
    (term ("proc" "(" name ")" term) abstraction)
    (term ("(" term term ")") application)
    (term ("begin" term (arbno ";" term) "end") block)
    (term ("newref" "(" term ")") allocation)
    (term ("deref" "(" term ")") reading)
    (term ("setref" "(" term "," term ")") writing)))

(sllgen:make-define-datatypes tokens productions)
(define parse (sllgen:make-string-parser tokens productions))

;; ---- Values and environments.

(define-datatype value value?
  (a-number (n number?))
  (a-boolean (b boolean?))
  (a-function (f closure?))
  (a-reference (index integer?)))

(define-datatype closure closure?
  (closed (param symbol?) (body term?) (scope scope?)))

(define-datatype scope scope?
  (outermost)
  (with-one (name symbol?) (denoted value?) (outer scope?))
  (with-recursive (names (list-of symbol?)) (params (list-of symbol?)) (bodies (list-of term?)) (outer scope?)))

(define (wrong wanted v) (eopl:error 'eref "expected ~a, got ~s" wanted v))
(define (as-number v) (cases value v (a-number (n) n) (else (wrong "a number" v))))
(define (as-boolean v) (cases value v (a-boolean (b) b) (else (wrong "a boolean" v))))
(define (as-function v) (cases value v (a-function (f) f) (else (wrong "a procedure" v))))
(define (as-reference v) (cases value v (a-reference (index) index) (else (wrong "a reference" v))))

(define (look-up wanted rho)
  (cases scope rho
    (outermost () (eopl:error 'eref "no binding for ~s" wanted))
    (with-one (name denoted outer) (if (eq? name wanted) denoted (look-up wanted outer)))
    (with-recursive (names params bodies outer)
      (let next ((names names) (params params) (bodies bodies))
        (cond ((null? names) (look-up wanted outer))
              ((eq? (car names) wanted) (a-function (closed (car params) (car bodies) rho)))
              (else (next (cdr names) (cdr params) (cdr bodies))))))))

;; ---- The store.

(define cells #f)
(define used 0)

(define (allocate! v)
  (when (= used (vector-length cells))
    (let ((larger (make-vector (* 2 used) #f)))
      (vector-copy! larger 0 cells)
      (set! cells larger)))
  (vector-set! cells used v)
  (set! used (+ used 1))
  (- used 1))

;; ---- The interpreter.

(define (value-of e rho)
  (cases term e
    (literal (n) (a-number n))
    (variable (name) (look-up name rho))
    (difference (left right)
      (let* ((v1 (value-of left rho)) (v2 (value-of right rho)))
        (a-number (- (as-number v1) (as-number v2)))))
    (zero-test (operand) (a-boolean (zero? (as-number (value-of operand rho)))))
    (choice (test yes no) (value-of (if (as-boolean (value-of test rho)) yes no) rho))
    (binding (name bound body) (value-of body (with-one name (value-of bound rho) rho)))
    (recursion (names params bodies body) (value-of body (with-recursive names params bodies rho)))
    (abstraction (param body) (a-function (closed param body rho)))
    (application (operator operand)
      (let* ((f (as-function (value-of operator rho))) (v (value-of operand rho)))
        (apply-procedure f v)))
    (block (step more)
      (let next ((step step) (more more))
        (if (null? more)
            (value-of step rho)
            (begin (value-of step rho) (next (car more) (cdr more))))))
    (allocation (operand) (a-reference (allocate! (value-of operand rho))))
    (reading (operand) (vector-ref cells (as-reference (value-of operand rho))))
    (writing (target source)
      (let* ((index (as-reference (value-of target rho))) (v (value-of source rho)))
        (vector-set! cells index v)
        (a-number 23)))))

(define (apply-procedure f v)
  (cases closure f
    (closed (param body rho) (value-of body (with-one param v rho)))))

(define (value-of-program e)
  (set! cells (make-vector 16 #f))
  (set! used 0)
  (value-of e (with-one 'i (a-number 1) (with-one 'v (a-number 5) (with-one 'x (a-number 10) (outermost))))))

;; ---- Timing.

(let ((program (parse (port->string (current-input-port)))))
  (let again ((runs (string->number (vector-ref (current-command-line-arguments) 0))) (best +inf.0))
    (collect-garbage)
    (let* ((start (current-process-milliseconds))
           (result (as-number (value-of-program program)))
           (best (min best (- (current-process-milliseconds) start))))
      (if (= runs 1)
          (eopl:printf "{\"result\": ~a, \"milliseconds\": ~a}~%" result best)
          (again (- runs 1) best)))))

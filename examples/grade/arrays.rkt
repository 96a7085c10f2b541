#lang typed/racket
;; aaqz6 in Typed Racket, with a vector for its store.

(require typed/rackunit)

(define-type Expr (U Real String Symbol If Lam Assign App))
(struct If ([test : Expr] [yes : Expr] [no : Expr]))
(struct Lam ([params : (Listof Symbol)] [body : Expr]))
(struct Assign ([name : Symbol] [value : Expr]))
(struct App ([operator : Expr] [operands : (Listof Expr)]))

(define-type Value (U Real String Boolean Void Symbol Closure Array))
(define-type Env (Listof (Pairof Symbol Integer)))
(struct Closure ([params : (Listof Symbol)] [body : Expr] [env : Env]))
(struct Array ([start : Integer] [size : Integer]) #:transparent)
(struct Store ([cells : (Vectorof Value)] [next : Integer]) #:mutable)

(define (parse [s : Any]) : Expr
  (match s
    [(? real? n) n]
    [(? string? text) text]
    [(? symbol? x) x]
    [(list 'if test yes no) (If (parse test) (parse yes) (parse no))]
    [(list 'bind (list xs '= es) ... body) (App (Lam (names xs) (parse body)) (map parse es))]
    [(list (list xs ...) '=> body) (Lam (names xs) (parse body))]
    [(list (? symbol? x) ':= e) (Assign x (parse e))]
    [(list f es ...) (App (parse f) (map parse es))]))

(define (names [xs : (Listof Any)]) (filter symbol? xs))

(define (allocate [st : Store] [vs : (Listof Value)]) : Integer
  (define start (Store-next st))
  (when (> (+ start (length vs)) (vector-length (Store-cells st))) (error "AAQZ: out of memory"))
  (vector-copy! (Store-cells st) start (list->vector vs))
  (set-Store-next! st (+ start (length vs)))
  start)

(define (bind [xs : (Listof Symbol)] [vs : (Listof Value)] [env : Env] [st : Store]) : Env
  (unless (= (length xs) (length vs)) (error "AAQZ: wrong number of arguments"))
  (append (map (λ ([x : Symbol] [v : Value]) (cons x (allocate st (list v)))) xs vs) env))

(define (locate [x : Symbol] [env : Env]) (cdr (or (assq x env) (error "AAQZ: unbound identifier" x))))

(define (interp [e : Expr] [env : Env] [st : Store]) : Value
  (match e
    [(? real? n) n]
    [(? string? text) text]
    [(? symbol? x) (vector-ref (Store-cells st) (locate x env))]
    [(If test yes no) (match (interp test env st) [#t (interp yes env st)] [#f (interp no env st)])]
    [(Lam xs body) (Closure xs body env)]
    [(Assign x value) (vector-set! (Store-cells st) (locate x env) (interp value env st))]
    [(App f es)
     (define g (interp f env st))
     (define vs (map (λ ([e : Expr]) (interp e env st)) es))
     (match g
       [(Closure xs body saved) (interp body (bind xs vs saved st) st)]
       [(? symbol? op) (primitive op vs st)])]))

(define (cell [a : Value] [i : Value]) : Integer
  (if (and (Array? a) (exact-integer? i) (<= 0 i) (< i (Array-size a))) (+ (Array-start a) i) (error "AAQZ: bad index")))

(define (primitive [op : Symbol] [vs : (Listof Value)] [st : Store]) : Value
  (match (cons op vs)
    [(list '+ (? real? a) (? real? b)) (+ a b)]
    [(list '- (? real? a) (? real? b)) (- a b)]
    [(list '* (? real? a) (? real? b)) (* a b)]
    [(list '/ (? real? a) (? real? b)) #:when (not (zero? b)) (/ a b)]
    [(list '<= (? real? a) (? real? b)) (<= a b)]
    [(list 'equal? a b) (and (not (symbol? a)) (not (Closure? a)) (equal? a b))]
    [(cons 'seq (? pair?)) (last vs)]
    [(cons 'array (? pair?)) (Array (allocate st vs) (length vs))]
    [(list 'make-array (? exact-positive-integer? n) v) (Array (allocate st (make-list n v)) n)]
    [(list 'aref a i) (vector-ref (Store-cells st) (cell a i))]
    [(list 'aset! a i v) (vector-set! (Store-cells st) (cell a i) v)]
    [(list 'substring (? string? s) (? exact-integer? i) (? exact-integer? j)) (substring s i j)]
    [_ (error "AAQZ: user-error" op vs)]))

(define (serialize [v : Value]) : String
  (cond [(boolean? v) (if v "true" "false")]
        [(void? v) "null"]
        [(symbol? v) "#<primop>"]
        [(Closure? v) "#<procedure>"]
        [(Array? v) "#<array>"]
        [else (format "~v" v)]))

(define primitives : (Listof Symbol) '(+ - * / <= equal? seq array make-array aref aset! substring error))

(define (top-interp [s : Sexp] [size : Natural]) : String
  (define st (Store ((inst make-vector Value) size 0) 0))
  (define top-env (bind (list* 'true 'false 'null primitives) (list* #t #f (void) primitives) '() st))
  (serialize (interp (parse s) top-env st)))

(check-equal? (top-interp '{bind [a = {array 4 5}] {seq {aset! a 0 6} {aref a 0}}} 100) "6")

#lang plai
;; bcfae as a student might hand it in: nothing is exported, a value comes with a store, and tests run as it loads.

(define-type Expr
  [lit (n number?)]
  [name (x symbol?)]
  [plus (l Expr?) (r Expr?)]
  [minus (l Expr?) (r Expr?)]
  [lam (x symbol?) (body Expr?)]
  [call (f Expr?) (a Expr?)]
  [make (e Expr?)]
  [put (b Expr?) (e Expr?)]
  [look (b Expr?)]
  [both (a Expr?) (b Expr?)])

(define-type Value
  [numV (n number?)]
  [closureV (x symbol?) (body Expr?) (ds list?)]
  [boxV (at integer?)])

(define-type Store [mtSto] [aSto (at integer?) (v Value?) (older Store?)])
(define-type Value*Store [v*s (v Value?) (s Store?)])
(define (mtSub) '())

(define (parse s)
  (match s
    [(? number?) (lit s)]
    [(? symbol?) (name s)]
    [(list '+ l r) (plus (parse l) (parse r))]
    [(list '- l r) (minus (parse l) (parse r))]
    [(list 'fun (list x) body) (lam x (parse body))]
    [(list 'with (list x e) body) (call (lam x (parse body)) (parse e))]
    [(list 'newbox e) (make (parse e))]
    [(list 'setbox b e) (put (parse b) (parse e))]
    [(list 'openbox b) (look (parse b))]
    [(list 'seqn a b) (both (parse a) (parse b))]
    [(list f a) (call (parse f) (parse a))]
    [_ (error 'parse "bad syntax: ~a" s)]))

(define (fresh st) (type-case Store st [mtSto () 1] [aSto (at v older) (max (add1 at) (fresh older))]))

(define (fetch wanted st)
  (type-case Store st
    [mtSto () (error 'fetch "no value at address")]
    [aSto (at v older) (if (= at wanted) v (fetch wanted older))]))

(define-syntax-rule (after ([(v st) run] ...) body)
  (match-let* ([(cons v st) (let ([answer run]) (cons (v*s-v answer) (v*s-s answer)))] ...) body))

(define (interp e ds s0)
  (type-case Expr e
    [lit (n) (v*s (numV n) s0)]
    [name (x) (v*s (cdr (or (assq x ds) (error 'interp "free identifier"))) s0)]
    [plus (l r) (after ([(a s1) (interp l ds s0)] [(b s2) (interp r ds s1)]) (v*s (numV (+ (numV-n a) (numV-n b))) s2))]
    [minus (p q) (after ([(a s1) (interp p ds s0)] [(b s2) (interp q ds s1)]) (v*s (numV (- (numV-n a) (numV-n b))) s2))]
    [lam (x body) (v*s (closureV x body ds) s0)]
    [call (f a) (after ([(g s1) (interp f ds s0)] [(v s2) (interp a ds s1)])
                  (interp (closureV-body g) (cons (cons (closureV-x g) v) (closureV-ds g)) s2))]
    [make (e) (after ([(v s1) (interp e ds s0)]) (let ([at (fresh s1)]) (v*s (boxV at) (aSto at v s1))))]
    [put (b e) (after ([(t s1) (interp b ds s0)] [(v s2) (interp e ds s1)]) (v*s v (aSto (boxV-at t) v s2)))]
    [look (b) (after ([(t s1) (interp b ds s0)]) (v*s (fetch (boxV-at t) s1) s1))]
    [both (a b) (after ([(v s1) (interp a ds s0)]) (interp b ds s1))]))

(test (v*s-v (interp (parse '{with {b {newbox 4}} {seqn {setbox b 6} {openbox b}}}) (mtSub) (mtSto))) (numV 6))

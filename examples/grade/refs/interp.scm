(module interp (lib "eopl.ss" "eopl")
  (require "grammar.scm" (only-in racket/base box unbox set-box! box? foldl))
  (provide value-of-program)

  (define-datatype expval expval?
    (num-val (n number?))
    (bool-val (b boolean?))
    (proc-val (p procedure?))
    (ref-val (r box?)))

  (define (wanted kind v) (eopl:error 'extract "Looking for a ~s, found ~s" kind v))
  (define (->num v) (cases expval v (num-val (n) n) (else (wanted 'num v))))
  (define (->bool v) (cases expval v (bool-val (b) b) (else (wanted 'bool v))))
  (define (->proc v) (cases expval v (proc-val (p) p) (else (wanted 'proc v))))
  (define (->ref v) (cases expval v (ref-val (r) r) (else (wanted 'reference v))))

  ;; An environment is a function of a name.
  (define (nothing x) (eopl:error 'apply-env "No binding for ~s" x))
  (define (extend x v env) (lambda (y) (if (eq? x y) v (env y))))
  (define (closure x body env) (proc-val (lambda (v) (value-of body (extend x v env)))))

  (define (extend-rec names params bodies env)
    (define (whole y)
      (let search ((names names) (params params) (bodies bodies))
        (cond ((null? names) (env y))
              ((eq? y (car names)) (closure (car params) (car bodies) whole))
              (else (search (cdr names) (cdr params) (cdr bodies))))))
    whole)

  (define (value-of e env)
    (cases expression e
      (const-exp (n) (num-val n))
      (var-exp (x) (env x))
      (diff-exp (l r) (let* ((a (value-of l env)) (b (value-of r env))) (num-val (- (->num a) (->num b)))))
      (zero?-exp (e) (bool-val (zero? (->num (value-of e env)))))
      (if-exp (test yes no) (value-of (if (->bool (value-of test env)) yes no) env))
      (let-exp (x e body) (value-of body (extend x (value-of e env) env)))
      (proc-exp (x body) (closure x body env))
      (call-exp (f a) (let* ((p (->proc (value-of f env))) (v (value-of a env))) (p v)))
      (letrec-exp (names params bodies body) (value-of body (extend-rec names params bodies env)))
      (begin-exp (e es) (foldl (lambda (e _) (value-of e env)) #f (cons e es)))
      (newref-exp (e) (let ((v (value-of e env))) (eopl:printf "newref: allocating for ~s~%" v) (ref-val (box v))))
      (deref-exp (e) (unbox (->ref (value-of e env))))
      (setref-exp (t e) (let* ((r (->ref (value-of t env))) (v (value-of e env))) (set-box! r v) (num-val 23)))))

  (define (value-of-program e)
    (value-of e (extend 'i (num-val 1) (extend 'v (num-val 5) (extend 'x (num-val 10) nothing))))))

(module subject racket/base
  ;; It finds the function in your file, exported or not, and gives each value as text. You need not read it.
  (require racket/port racket/runtime-path)
  (provide answer-to)
  (define-runtime-path file $module)
  (define (quietly thunk)
    (parameterize ([current-output-port (open-output-nowhere)] [current-error-port (open-output-nowhere)]) (thunk)))
  (define inside
    (parameterize ([current-namespace (make-base-namespace)] [current-inspector (make-inspector)])
      (quietly (lambda () (dynamic-require file #f) (module->namespace file)))))
  (define (defined . names)
    (for/or ([name names])
      (with-handlers ([exn:fail? (lambda (_) #f)])
        (namespace-variable-value name #f (lambda () (eval name inside)) inside))))
  (define (empty . names)
    (define found (or (apply defined names) '()))
    (if (and (procedure? found) (procedure-arity-includes? found 0)) (found) found))
  (define (env) (empty 'mtSub 'mt-env 'empty-env 'mtEnv 'init-env 'top-env))
  (define (store) (empty 'mtSto 'mt-store 'empty-store 'mtStore 'init-store))
  (define plait? (defined 's-exp-content))
  (define (sexp text) ((if plait? (defined 's-exp) values) (read (open-input-string text))))
  (define (fields v)
    (cond [(pair? v) (list (car v) (cdr v))]
          [(vector? v) (vector->list v)]
          [(struct? v) (cdr (vector->list (struct->vector v)))]
          [else '()]))
  (define (as-printed v)
    (define name (if (void? v) "void" (string-downcase (format "~a" (vector-ref (struct->vector v) 0)))))
    (define field (and (= (length (fields v)) 1) (car (fields v))))
    (cond [(boolean? v) (if v $true $false)]
          [(or (number? v) (string? v) (symbol? v)) (format "~a" v)]
          [(for/or ([row '($nouns)]) (and (regexp-match? (car row) name) (cdr row)))]
          [(string? field) (format "~s" field)]
          [(= (length (fields v)) 1) (as-printed field)]
          [else (format "~a" v)]))
  (define (without-store v)
    (define parts (fields v))
    (car (if (and (= (length parts) 1) (vector? (car parts))) (fields (car parts)) parts)))
  (define ((call function give others unwrap) text)
    (as-printed (unwrap (call-with-values (lambda () (apply function (give text) (others))) (lambda (v . _) v)))))
  (define calls
    (for*/list ([function (map defined '($function top-interp run interp-expr interp))] #:when function
                [parse (list values (defined 'parse 'scan&parse))] #:when parse
                [give (list $first $second)]
                [others (list list (lambda () (list (env) (store))) (lambda () (list (env))) (lambda () '(10000)))]
                [unwrap (list values without-store)])
      (call function (compose parse give) others unwrap)))
  (define (works? call) (with-handlers ([exn:fail? (lambda (_) #f)]) (equal? (call $simplest) $its_value)))
  (define chosen
    (cond [(quietly (lambda () (for/first ([call calls] #:when (works? call)) call)))]
          [(pair? calls) (car calls)]
          [else (error 'tests "~a defines no function ~a" file '$function)]))
  (define (answer-to program) (chosen $text)))

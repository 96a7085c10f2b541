#lang racket/base
;; racket host.rkt FILE ROOT compile|load all|unless-value
;; Loads FILE, whose modules lie under ROOT, and answers requests; see __init__.py. It is compiled once for a class, and
;; started for each student, so it needs no library: `json` alone would double its time to start.

(define-values (file root stage printing) (vector->values (current-command-line-arguments)))
(define module-path (string->path file))
(define requests (current-input-port))
(define replies (current-output-port))
(define quit (exit-handler))
(define nowhere (make-output-port 'nowhere always-evt (λ (bytes start end . _) (- end start)) void))

(define (write-json x)
  (define (write-all open close items write-item)
    (write-string open replies)
    (for ([item (in-list items)] [index (in-naturals)])
      (unless (zero? index) (write-string "," replies))
      (write-item item))
    (write-string close replies))
  (define (escape found) (format "\\u~a" (substring (number->string (+ #x10000 (char->integer (string-ref found 0))) 16) 1)))
  (cond [(string? x) (fprintf replies "\"~a\"" (regexp-replace* #rx"[\0-\37\"\\]" x escape))]
        [(list? x) (write-all "[" "]" x write-json)]
        [(hash? x) (write-all "{" "}" (hash->list x)
                              (λ (row) (write-json (car row)) (write-string ":" replies) (write-json (cdr row))))]
        [else (display (or x "null") replies)]))

(define (reply . fields)
  (write-json (apply hash fields))
  (newline replies)
  (flush-output replies))

(define (shortened text) (substring text 0 (min 2000 (string-length text))))
(define (message-of raised) (shortened (if (exn? raised) (exn-message raised) (format "~e" raised))))

(define (compile-in-root)
  (define (from-manager name) (dynamic-require 'compiler/cm name))
  (define (skip path)
    (and (not (regexp-match? (string-append "^" (regexp-quote root)) (path->string path))) (cons -inf.0 "")))
  (parameterize ([(from-manager 'manager-skip-file-handler) skip])
    (define compile (from-manager 'managed-compile-zo))
    (parameterize ([current-namespace (make-base-empty-namespace)]) (compile module-path))))

;; The file's structures are made under a weaker inspector than ours, so that we can see into the opaque ones.
(define (load-file)
  (with-handlers ([(λ (_) #t) (λ (raised) (reply "error" (message-of raised)) (quit 0))])
    (parameterize ([exit-handler (λ (status) (reply "exit" (format "~a" status)) (quit 0))])
      (when (equal? stage "compile") (compile-in-root))
      (reply "compiled" 1)
      (parameterize ([current-inspector (make-inspector)]) (dynamic-require module-path #f))
      (begin0 (module->namespace module-path) (reply "loaded" 1)))))

(current-input-port (open-input-string ""))
(current-output-port nowhere)
(current-error-port nowhere)
(current-command-line-arguments (vector))
(define inside (load-file))
(define mapped (for/hasheq ([name (namespace-mapped-symbols inside)]) (values name #t)))
(define unbound (gensym))

;; Exported or not. A constructor may be a macro, and evaluating one is slow in Typed Racket, so that comes second.
(define (lookup name)
  (define (as-syntax)
    (with-handlers ([exn:fail? (λ (_) unbound)]) (if (hash-ref mapped name #f) (eval name inside) unbound)))
  (namespace-variable-value name #f as-syntax inside))

(define (arities value)
  (and (procedure? value) (for/list ([count 5] #:when (procedure-arity-includes? value count)) count)))

;; plait has a type of its own for S-expressions.
(define as-sexp (if (hash-ref mapped 's-exp-content #f) (lookup 's-exp) values))

(define (symbols datum)
  (cond [(pair? datum) (append (symbols (car datum)) (symbols (cdr datum)))] [(symbol? datum) (list datum)] [else '()]))

(define entries (make-hash))
(define outside (make-base-namespace))
(define (procedure-for entry)
  (define datum (read (open-input-string entry)))
  (define names
    (for/list ([name (hash-keys (for/hasheq ([name (symbols datum)]) (values name #t)))]
               #:unless (memq name '(sexp string quote begin let lambda))
               #:unless (eq? (lookup name) unbound))
      name))
  (define call (apply (eval `(lambda ,names (lambda (sexp string) ,datum)) outside) (map lookup names)))
  (define reads? (memq 'sexp (symbols datum)))
  (λ (text) (call (and reads? (as-sexp (read (open-input-string text)))) text)))

(define (parts value)
  (cond [(and (list? value) (pair? value) (symbol? (car value))) (cons (symbol->string (car value)) (cdr value))]
        [(list? value) (cons "list" value)]
        [(pair? value) (list "cons" (car value) (cdr value))]
        [(mpair? value) (list "mcons" (mcar value) (mcdr value))]
        [(box? value) (list "box")]
        [(vector? value) (cons "cells" (vector->list value))]
        [(and (procedure? value) (not (struct? value))) (list "callable")]
        [(void? value) (list "void")]
        [else (let ([fields (vector->list (struct->vector value))])
                (cons (regexp-replace #rx"^struct:" (symbol->string (car fields)) "")
                      (if (eq? (car fields) 'struct:tuple) (cdr (parts (cadr fields))) (cdr fields))))])) ; plait's

(define (tree value depth)
  (cond [(string? value) (string-append "\"" (regexp-replace* #rx"[\"\\]" value "\\\\&") "\"")]
        [(or (number? value) (boolean? value) (symbol? value)) (format "~a" value)]
        [(hash? value) (shortened (format "~a" value))]
        [else (let ([parts (parts value)])
                (cons (car parts) (for/list ([part (cdr parts)] [_ (if (zero? depth) 0 4)]) (tree part (sub1 depth)))))]))

(define (answer entry tag index text)
  (define printed (open-output-string))
  (define-values (key value)
    (with-handlers ([(λ (_) #t) (λ (raised) (values "error" (message-of raised)))])
      (parameterize ([current-output-port printed] [exit-handler (λ (status) (error "it called exit with" status))])
        (define call (hash-ref! entries entry (λ () (procedure-for entry))))
        (define whole (call-with-values (λ () (call text)) (λ results (if (null? results) (void) (car results)))))
        (define paired? (and (not (equal? tag "")) (equal? tag (car (parts whole)))))
        (values "value" (tree (if paired? (list-ref (cdr (parts whole)) (string->number index)) whole) (if paired? 2 3))))))
  (reply key value "printed" (if (or (equal? printing "all") (equal? value '("void"))) (get-output-string printed) "")))

(for ([line (in-lines requests)])
  (define words (for/list ([word (in-port read (open-input-string line))]) word))
  (if (equal? (car words) "?")
      (reply "names" (for*/hash ([name (cdr words)] [value (in-value (lookup (string->symbol name)))]
                                 #:unless (eq? value unbound))
                       (values name (arities value))))
      (apply answer words)))

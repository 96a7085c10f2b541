;; eref in three modules, as EOPL's interpreters are laid out. This is the one that has the entry point.
(module top (lib "eopl.ss" "eopl")
  (require "grammar.scm" "interp.scm")

  (define (run text) (value-of-program (scan&parse text))))

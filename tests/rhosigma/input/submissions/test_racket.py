import pytest

from rhosigma.input.submissions.racket import as_module, defined, spellings, without_tests


def test_tests_are_left_out_and_lines_stay():
    text = '(define a #\\() ; (test\n(check-equal? "(" 1\n 2)\n#;(x) (module+ test 1)\n(test-interp 1)'
    assert without_tests(text) == "(define a #\\() ; (test\n\n\n#;(x) \n(test-interp 1)"
    assert without_tests("(module m eopl (run-all) 1)") == "(module m eopl  1)"


def test_what_is_commented_out_is_not_defined():
    assert defined("(define (run s) s) ; (define a)\n#| (define b) |# (define c 1)") == ["run", "c"]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("; mine\n(define-datatype e e?)", "#lang eopl ; mine"),
        ("#lang planet plai/plai:1:20\n1", "#lang plai\n1"),
        (';; DrRacket\n#reader(lib "x")()', ";; DrRacket"),
        ("(module m racket)", "(module"),
    ],
)
def test_a_file_is_made_a_module(text, start):
    assert as_module(text).startswith(start)


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("(define (p s) (match s [(list 'anon (list (? symbol? x) ...) ': b) 1]))", "{ anon ( _ ) : _ }"),
        ("(define (p s) (match s [`(,t if ,c else ,e) 1]))", "{ _ if _ else _ }"),
        ("(define (p s) (s-exp-match? `{let1 [SYMBOL ANY] ANY} s))", "{ let1 ( _ _ ) _ }"),
        ("(define (p s) [(list 'let cs ... b) 1] [(list x '<- e) 1])", "{ let ( _ <- _ ) _ }"),
        ("(define words (list 'locals ': '=)) (test '{locals : x = {f 1} : x})", "{ locals : _ = _ : _ }"),
        ('(define g \'((expression ("cell" "[" expression "]") cell-exp)))', "cell [ _ ]"),
    ],
)
def test_the_shape_of_a_form_is_read_from_a_pattern_a_test_or_a_grammar(text, pattern):
    assert tuple(pattern.split()) in spellings(text)[1]


@pytest.mark.parametrize(
    "text", ["(" * 100_000, ")))(define (a", '"open', "'", "#;", "(case)(list)`()(quote)"]
)
def test_a_broken_file_gives_no_hints_and_no_trouble(text):
    assert spellings(text)[1] == [] and without_tests(text) == text

"""Each feature and each language of the homework, on the choices that the docs list."""

import pytest

from rhosigma import run

SWAP = "let swap = proc (p, q) let t = p in begin set p = q; set q = t end in "
TICK = "let n = 0 in begin (proc (a, b) -(a, -(0, a)) begin set n = -(n, -1); n end set n = 9); n end"
CASES = {
    "eref+multi": [
        ("(proc (a, b) -(a, b) 5 2)", "3"),
        ("(proc () 7)", "7"),
        ("let in 1", "1"),
        ("let x = 1 y = x in y", "10"),
        ("let a = 1 a = 2 in a", "1"),
        ("letrec f(a, b) = if zero?(a) then b else (g -(a, 1)) g(a) = (f a 4) in (f 3 0)", "4"),
        ("(proc (a) a)", "error: arity"),
        ("(proc () 1 deref(0))", "error: not-a-reference"),
        ("(1 deref(0))", "error: not-a-function"),
    ],
    "iref+multi": [(SWAP + "let a = 1 b = 2 in begin (swap a b); a end", "1"), (TICK, "9")],
    "call-by-reference+multi": [
        (SWAP + "let a = 1 b = 2 in begin (swap a b); a end", "2"),
        ("let a = 0 in (proc (p, q) begin set p = 1; q end a a)", "1"),
    ],
    "call-by-name+multi": [(TICK, "2")],
    "call-by-need+multi": [(TICK, "1")],
    "call-by-value-result": [
        ("let a = 0 in begin (proc (p) set p = 5 a); a end", "5"),
        ("let a = 0 in (proc (p) begin set p = 5; a end a)", "0"),
        ("let a = 0 in begin (proc (p) set a = 5 a); a end", "0"),
        ("(proc (p) begin set p = 5; p end 1)", "5"),
    ],
    "call-by-value-result+multi+exceptions": [
        (SWAP + "let a = 1 b = 2 in begin (swap a b); a end", "2"),
        ("let a = 0 in begin (proc (p, q) begin set q = 2; set p = 1 end a a); a end", "2"),
        ("let a = 0 in try (proc (p) begin set p = 5; raise 1 end a) catch (z) a", "0"),
    ],
    "eref+lists": [
        ("list(1, list(2), emptylist)", "(1 (2) ())"),
        ("cons(1, cons(2, 3))", "(1 2 . 3)"),
        ("list(proc (a) a, zero?(0))", "(function #t)"),
        ("list(null?(list()), null?(0), null?(list(1)))", "(#t #f #f)"),
        ("car(cdr(list(1, 2)))", "2"),
        ("car(emptylist)", "error: not-a-pair"),
        ("cdr(3)", "error: not-a-pair"),
        (
            "letrec f(n) = if zero?(n) then 0 else list((f -(n, 1))) in (f 3000)",
            "(" * 3000 + "0" + ")" * 3000,
        ),
    ],
    "mutable-pairs+lists": [
        ("car(newpair(1, 2))", "error: not-a-pair"),
        ("left(list(1))", "error: not-a-pair"),
    ],
    "eref+arithmetic+lists": [
        ("list(/(7, 2), /(-7, 2), /(7, -2), /(-7, -2), /(0, -2))", "(3 -3 -3 3 0)"),
        ("list(+(1, 2), *(2, 3), minus(4))", "(3 6 -4)"),
        ("list(equal?(1, 1), greater?(1, 1), less?(0, 1), not(zero?(0)))", "(#t #f #t #f)"),
        ("/(1, 0)", "error: division-by-zero"),
        ("not(0)", "error: not-a-boolean"),
        ("equal?(zero?(0), zero?(0))", "error: not-a-number"),
    ],
    "eref+print+lists": [
        ("-(print(5), print(list(6)))", "0, after printing 5, (6)"),
        ("begin print(1); car(0) end", "error: not-a-pair, after printing 1"),
    ],
    "iref+exceptions": [
        ("try -(1, raise 2) catch (e) begin set e = -(e, 1); e end", "1"),
        ("try try raise 1 catch (e) raise -(e, 3) catch (e) e", "-2"),
        ("try begin set x = 3; raise 0 end catch (e) x", "3"),
        ("(try raise proc (a) a catch (f) f 4)", "4"),
        ("try nowhere catch (e) 0", "error: unbound-identifier"),
        ("raise 1", "error: uncaught-exception"),
    ],
    "call-by-name+exceptions": [("(proc (a) try a catch (e) -(e, 1) raise 3)", "2")],
    "iref+setdynamic+exceptions": [
        ("let f = proc (z) x in -(setdynamic x = 17 during (f 0), (f 0))", "7"),
        ("begin setdynamic x = begin set x = 3; 4 end during set x = 5; x end", "3"),
        ("try setdynamic x = 1 during raise x catch (e) -(x, e)", "9"),
    ],
    "iref+refs": [("let r = ref x in begin setref(r, 2); -(x, deref(newref(1))) end", "1")],
    "call-by-name+refs": [("(proc (a) -(deref(ref a), deref(ref a)) begin set x = -(x, 1); x end)", "1")],
    "call-by-need+refs": [("(proc (a) -(deref(ref a), a) begin set x = -(x, 1); x end)", "0")],
    "iref+letref": [
        ("letref y = x in begin set y = 2; x end", "2"),
        ("letref y = -(x, 0) in begin set y = 2; x end", "10"),
    ],
    "iref+letref+arrays": [
        ("let a = newarray(2, 0) in letref y = arrayref(a, 1) in begin set y = 3; arrayref(a, 1) end", "3")
    ],
    "arrays+letref": [("let a = newarray(2, 0) in letref y = arrayref(a, 2) in 0", "error: bad-index")],
    "call-by-reference+arrays": [
        ("let a = newarray(1, 0) in begin (proc (p) set p = 3 arrayref(a, 0)); arrayref(a, 0) end", "3")
    ],
    "call-by-reference+arrays+multi": [
        (SWAP + "let a = newarray(1, 0) in begin (swap arrayref(a, 0) x); -(arrayref(a, 0), x) end", "10")
    ],
    "call-by-name+arrays": [
        ("let a = newarray(1, 0) in begin (proc (p) set p = 3 arrayref(a, 0)); arrayref(a, 0) end", "0")
    ],
    "eref+arrays": [("arraylength(newarray(3, 0))", "3")],
    "letmutable": [
        ("letmutable a = 1 in let f = proc (z) a in begin set a = 2; (f 0) end", "2"),
        ("letmutable a = 1 in let b = a in begin set a = 2; b end", "1"),
        ("let a = 1 in set a = 2", "error: immutable-variable"),
        ("(proc (a) set a = 2 1)", "error: immutable-variable"),
        ("letrec f(a) = a in set f = 2", "error: immutable-variable"),
        ("set x = 2", "error: immutable-variable"),
        ("set nowhere = 2", "error: unbound-identifier"),
    ],
    "letmutable+refs+letref+setdynamic+exceptions": [
        ("let r = newref(1) in set r = 2", "error: immutable-variable"),
        ("letmutable a = 1 in letref b = a in begin setref(ref b, 2); a end", "2"),
        ("let a = 1 in letref b = a in begin set b = 2; a end", "1"),
        ("let a = 1 in setdynamic a = 2 during a", "error: immutable-variable"),
        ("try raise 1 catch (e) set e = 2", "error: immutable-variable"),
    ],
    "statements": [
        (
            "var a, b; {a = 3; b = 0; while not(zero?(a)) {b = +(b, a); a = -(a, 1)}; print b}",
            "done, after printing 6",
        ),
        ("var a; {a = 1; var a; {a = 2; print a}; print a}", "done, after printing 2, 1"),
        ("do print 1 while zero?(1)", "done, after printing 1"),
        ("if zero?(0) print 1 print 2", "done, after printing 1"),
        (
            "var f; {f = proc (n) if zero?(n) then 1 else *(n, (f -(n, 1))); print (f 5)}",
            "done, after printing 120",
        ),
        ("{}", "done"),
        ("{var a; a = 1; print a}", "error: unbound-identifier"),
        ("var a; {print 0; print a}", "error: uninitialized-variable, after printing 0"),
        ("while 1 {}", "error: not-a-boolean"),
        ("1", "error: syntax"),
    ],
    "statements+exceptions+refs+print": [
        (
            "{print try begin set x = 1; raise 2 end catch (e) +(x, e); print raise 0}",
            "error: uncaught-exception, after printing 3",
        ),
        ("var a; print deref(ref a)", "error: uninitialized-variable"),
        ("print print(2)", "done, after printing 2, 1"),
    ],
    "curly+boxes": [
        ("{let {[b {box 1}]} {begin {set-box! b {+ {unbox b} 1}} {unbox b}}}", "2"),
        ("{set-box! {box 1} 5}", "5"),
        ("{box 1}", "box"),
        ("{set-box! 1 {get 1 x}}", "error: not-a-record"),
    ],
    "curly-mut+boxes": [
        ("{let {[r {record {b {box 1}}}]} {begin {set-box! {get r b} 2} {unbox {get r b}}}}", "2")
    ],
    "bcfae+seqn+rec": [
        ("{seqn 1}", "1"),
        ("{with {r {rec {a 1} {b 2}}} {with {s r} {seqn {set s a 5} 0 {+ {get r a} {get r b}}}}}", "7"),
        ("{set {rec {a 1}} a 4}", "4"),
        ("{get {rec} a}", "error: no-such-field"),
        ("{seqn}", "error: syntax"),
    ],
}


@pytest.mark.parametrize(
    ("language", "program", "outcome"),
    [(language, *case) for language, cases in CASES.items() for case in cases],
    ids=lambda text: text[:40],
)
def test_outcome(language, program, outcome):
    assert str(run(language, program)) == outcome


@pytest.mark.parametrize(
    ("language", "variant", "program", "outcome"),
    [
        ("eref+multi", "let-binds-in-sequence", "let x = 1 y = x in y", "1"),
        ("iref+multi", "dynamic-scope", "let f = proc () x in let x = 2 in (f)", "2"),
        ("iref+multi", "parameter-aliases-variable", "begin (proc (a, b) set b = 1 0 x); x end", "1"),
        ("iref+exceptions", "rollback", "try begin set x = 3; raise 0 end catch (e) x", "10"),
        ("iref+exceptions", "handler-forgets-writes", "try begin set x = 3; raise 0 end catch (e) x", "10"),
        (
            "iref+exceptions",
            "handler-inside-try",
            "try raise 0 catch (e) if zero?(e) then raise 1 else e",
            "1",
        ),
        ("iref+exceptions", "try-catches-errors", "try nowhere catch (e) 4", "4"),
        ("iref+setdynamic", "setdynamic-does-not-restore", "begin setdynamic x = 1 during 0; x end", "1"),
        ("iref+setdynamic", "setdynamic-is-let", "let f = proc (z) x in setdynamic x = 1 during (f 0)", "10"),
        (
            "iref+setdynamic+exceptions",
            "raise-skips-restore",
            "try setdynamic x = 1 during raise 0 catch (e) x",
            "1",
        ),
        ("call-by-value-result", "parameter-aliases-variable", "(proc (p) begin set p = 5; x end x)", "5"),
        ("letmutable", "let-is-mutable", "let a = 1 in set a = 2", "27"),
        ("statements", "do-tests-first", "do print 1 while zero?(1)", "done"),
        ("statements", "variables-start-at-zero", "var a; print a", "done, after printing 0"),
        ("bcfae+rec", "set-is-functional", "{with {r {rec {a 1}}} {seqn {set r a 2} {get r a}}}", "1"),
    ],
)
def test_variant(language, variant, program, outcome):
    assert str(run(language, program, variant=variant)) == outcome != str(run(language, program))

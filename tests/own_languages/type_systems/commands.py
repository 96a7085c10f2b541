"""Statements with declarations, whose judgment gives a new Γ. Its types are strings, and its programs run in steps."""

from rhosigma import (
    Category,
    InfixSyntax,
    Judgment,
    Language,
    Name,
    ProgramError,
    Term,
    boolean,
    integer,
    rule,
    string,
)


# ruff: noqa: E701, E702
# fmt: off
class Statement(Category): pass
class Literal(Term):       value: int
class Text(Term):          value: str
class Var(Term):           name: Name
class Minus(Term):         left: Term; right: Term
class Less(Term):          left: Term; right: Term
class Length(Term):        operand: Term
class Skip(Statement):     pass
class Declare(Statement):  name: Name; value: Term
class Assign(Statement):   name: Name; value: Term
class Both(Statement):     first: Statement; second: Statement
class If(Statement):       test: Term; yes: Statement; no: Statement
class While(Statement):    test: Term; body: Statement

SYNTAX = InfixSyntax(
    {
        Literal: "<value>", Text: "<value>", Var: "<name>", Minus: "<left> - <right>", Less: "<left> < <right>",
        Length: "length(<operand>)", Skip: "skip", Declare: "var <name> = <value>", Assign: "<name> := <value>",
        Both: "<first>; <second>", If: "if <test> { <yes> } else { <no> }", While: "while <test> { <body> }",
    },
    start=Statement,
    precedence=[("left", Minus), ("none", Less), ("right", Both)],
    brackets={Term: "( )", Statement: "[ ]"},
)
# fmt: on

value = Judgment("value", takes="e, σ", gives="v")
step = Judgment("step", takes="s, σ", gives="s′, σ′", final=Skip)
has_type = Judgment("has-type", takes="e, Γ", gives="τ")
type_of = Judgment("checks", takes="s, Γ", gives="Γ′")
FLAWS = [
    "assignment_unchecked",
    "assignment_undeclared",
    "branch_declarations_leak",
    "loop_declarations_leak",
    "loop_test_unchecked",
    "redeclaration_allowed",
    "comparison_of_any_two_alike",
    "second_statement_unchecked_after_a_loop",
]


def evaluated(e, σ):
    match e:
        case Literal(v) | Text(v):
            return v
        case Var(name):
            if σ.get(name, None) is None:
                raise ProgramError("undeclared")
            return σ.get(name, None)
        case Length(operand):
            return len(string((yield value(operand, σ))))
    a, b = integer((yield value(e.left, σ))), integer((yield value(e.right, σ)))
    return a - b if isinstance(e, Minus) else a < b


def stepped(s, σ):
    match s:
        case Assign(name, _) if σ.get(name, None) is None:
            raise ProgramError("undeclared")
        case Declare(name, e) | Assign(name, e):
            return Skip(), σ.assign(name, (yield value(e, σ)))
        case Both(Skip(), second):
            return second, σ
        case Both(first, second):
            first, σ = yield step(first, σ)
            return Both(first, second), σ
        case If(test, yes, no):
            return (yes if boolean((yield value(test, σ))) else no), σ
    return If(s.test, Both(s.body, s), Skip()), σ


def need(condition):
    if not condition:
        raise ProgramError("type-error")


def language(flaw=None):
    def typed(e, Γ):
        match e:
            case Literal() | Text():
                return "int" if isinstance(e, Literal) else "text"
            case Var(name):
                return Γ.lookup(name)
            case Length(operand):
                need((yield has_type(operand, Γ)) == "text")
                return "int"
        a, b = (yield has_type(e.left, Γ)), (yield has_type(e.right, Γ))
        need(a == b and (a == "int" or (isinstance(e, Less) and flaw == "comparison_of_any_two_alike")))
        return "int" if isinstance(e, Minus) else "bool"

    def checked(s, Γ):
        match s:
            case Declare(name, e):
                need(not Γ.has(name) or flaw == "redeclaration_allowed")
                return Γ.bind(name, (yield has_type(e, Γ)))
            case Assign(name, e):
                τ = yield has_type(e, Γ)
                if Γ.has(name) or flaw != "assignment_undeclared":
                    need(Γ.lookup(name) == τ or flaw == "assignment_unchecked")
            case Both(first, second):
                Γ1 = yield type_of(first, Γ)
                skips = isinstance(first, While) and flaw == "second_statement_unchecked_after_a_loop"
                return Γ1 if skips else (yield type_of(second, Γ1))
            case If(test, yes, no):
                need((yield has_type(test, Γ)) == "bool")
                Γ1, _ = (yield type_of(yes, Γ)), (yield type_of(no, Γ))
                return Γ1 if flaw == "branch_declarations_leak" else Γ
            case While(test, body):
                need((yield has_type(test, Γ)) == "bool" or flaw == "loop_test_unchecked")
                Γ1 = yield type_of(body, Γ)
                return Γ1 if flaw == "loop_declarations_leak" else Γ
        return Γ

    def rule_of(form, judgment, function):
        def each(subject: form, given):
            return (yield from function(subject, given))

        return rule(name=f"{judgment}-{form.__name__.lower()}", of=judgment)(each)

    statements = [form for form in SYNTAX.templates if issubclass(form, Statement)]
    expressions = [form for form in SYNTAX.templates if form not in statements]
    rules = [
        *(rule_of(form, *one) for form in expressions for one in [(value, evaluated), (has_type, typed)]),
        *(rule_of(form, step, stepped) for form in statements if form is not Skip),
        *(rule_of(form, type_of, checked) for form in statements),
    ]
    return Language("commands", SYNTAX, rules, main=step)

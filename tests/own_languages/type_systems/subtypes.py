"""Subtyping, with boxes, records, sums and functions of several parameters. Its types are values, not terms."""

from rhosigma import (
    Category,
    Env,
    Judgment,
    Kind,
    Label,
    Language,
    Name,
    ProgramError,
    Seq,
    SExpressionSyntax,
    Term,
    Value,
    integer,
    primitive,
    reference,
    rule,
    seq,
    value_of,
)


# ruff: noqa: E701, E702
# fmt: off
class Written(Category):  pass
class NumW(Written):      pass
class TopW(Written):      pass
class BoxW(Written):      content: Written
class FunW(Written):      domains: Seq[Written]; range: Written
class RecW(Written):      labels: Seq[Label]; types: Seq[Written]

class Arm(Category):      pass
class Binding(Arm):       name: Name; body: Term

class Num(Term):    n: int
class Var(Term):    name: Name
class Add(Term):    left: Term; right: Term
class Let(Term):    name: Name; bound: Term; body: Term
class Then(Term):   first: Term; second: Term
class As(Term):     term: Term; type: Written
class Fun(Term):    params: Seq[Name]; domains: Seq[Written]; body: Term
class App(Term):    function: Term; arguments: Seq[Term]
class Box(Term):    content: Term
class Unbox(Term):  box: Term
class Set(Term):    box: Term; value: Term
class Rec(Term):    labels: Seq[Label]; values: Seq[Term]
class Get(Term):    record: Term; label: Label
class Left(Term):   value: Term; other: Written
class Right(Term):  other: Written; value: Term
class Case(Term):   sum: Term; left: Arm; right: Arm

class Closure(Value): params: Seq[Name]; body: Term; env: Env
class Record(Value):  fields: Env
class Tagged(Value):  is_left: bool; value: object

class NumT(Value): pass
class TopT(Value): pass
class BoxT(Value): content: object
class FunT(Value): domains: Seq[object]; range: object
class RecT(Value): labels: Seq[Label]; types: Seq[object]
class SumT(Value): left: object; right: object

SYNTAX = SExpressionSyntax({
    NumW: "num", TopW: "top", BoxW: "{boxof <content>}", FunW: "{-> {<domains> ...} <range>}",
    RecW: "{fields [<labels> <types>] ...}", Binding: "{arm <name> <body>}",
    Num: "<n>", Var: "<name>", Add: "{+ <left> <right>}", Let: "{let <name> <bound> <body>}",
    Then: "{seq <first> <second>}", As: "{as <term> <type>}", Fun: "{fun {[<params> <domains>] ...} <body>}",
    App: "{call <function> <arguments> ...}", Box: "{box <content>}", Unbox: "{unbox <box>}",
    Set: "{set <box> <value>}", Rec: "{rec [<labels> <values>] ...}", Get: "{get <record> <label>}",
    Left: "{left <value> <other>}", Right: "{right <other> <value>}", Case: "{case <sum> <left> <right>}",
})
# fmt: on

closure, record = Kind(Closure, error="not-a-function"), Kind(Record, error="not-a-record")
tagged = Kind(Tagged, error="not-a-sum")
type_of = Judgment("type-of", takes="e, Γ", gives="τ")
FLAWS = [
    "covariant_boxes",
    "covariant_parameters",
    "arity_unchecked",
    "narrower_record_will_do",
    "depth_unchecked",
    "downcast",
    "second_arm_ignored",
    "arms_swapped",
    "write_of_a_supertype",
]


def each(terms, ρ, σ):
    values = []
    for term in terms:
        v, σ = yield value_of(term, ρ, σ)
        values.append(v)
    return values, σ


def running(e, ρ, σ):
    match e:
        case Num(n):
            return n, σ
        case Var(name):
            return ρ.lookup(name), σ
        case Fun(params, _, body):
            return Closure(params, body, ρ), σ
        case As(term, _):
            return value_of(term, ρ, σ)
        case Let(name, bound, body):
            v, σ = yield value_of(bound, ρ, σ)
            return value_of(body, ρ.bind(name, v), σ)
        case Then(first, second):
            _, σ = yield value_of(first, ρ, σ)
            return value_of(second, ρ, σ)
        case Add(left, right):
            (a, b), σ = yield from each([left, right], ρ, σ)
            return integer(a) + integer(b), σ
        case App(function, arguments):
            (f, *vs), σ = yield from each([function, *arguments], ρ, σ)
            if len(closure(f).params) != len(vs):
                raise ProgramError("arity")
            return value_of(f.body, f.env.bind_all(f.params, vs), σ)
        case Box(content):
            v, σ = yield value_of(content, ρ, σ)
            return σ.allocate(v)
        case Unbox(box):
            v, σ = yield value_of(box, ρ, σ)
            return σ.read(reference(v)), σ
        case Set(box, value):
            (l, v), σ = yield from each([box, value], ρ, σ)
            return 0, σ.write(reference(l), v)
        case Rec(labels, values):
            vs, σ = yield from each(values, ρ, σ)
            return Record(Env().bind_all(labels, vs)), σ
        case Get(term, label):
            v, σ = yield value_of(term, ρ, σ)
            return record(v).fields.lookup(label), σ
        case Left(value, _) | Right(_, value):
            v, σ = yield value_of(value, ρ, σ)
            return Tagged(isinstance(e, Left), v), σ
        case Case(term, left, right):
            v, σ = yield value_of(term, ρ, σ)
            arm = left if tagged(v).is_left else right
            return value_of(arm.body, ρ.bind(arm.name, v.value), σ)


def need(condition):
    if not condition:
        raise ProgramError("type-error")


def of_kind(kind, τ):
    need(isinstance(τ, kind))
    return τ


@primitive
def meant(written):
    match written:
        case BoxW(content):
            return BoxT(meant(content))
        case FunW(domains, result):
            return FunT(seq(map(meant, domains)), meant(result))
        case RecW(labels, types):
            need(len(set(labels)) == len(labels))
            return RecT(labels, seq(map(meant, types)))
    return NumT() if isinstance(written, NumW) else TopT()


def language(flaw=None):
    @primitive
    def below(s, t):
        match s, t:
            case _, TopT():
                return True
            case BoxT(a), BoxT(b):
                return below(a, b) and (flaw == "covariant_boxes" or below(b, a))
            case FunT(ss, a), FunT(ts, b):
                pairs = zip(*((ss, ts) if flaw == "covariant_parameters" else (ts, ss)), strict=False)
                return len(ss) == len(ts) and all(below(*pair) for pair in pairs) and below(a, b)
            case RecT(), RecT():
                has, wants = (dict(zip(one.labels, one.types, strict=True)) for one in (s, t))
                shared = [label for label in wants if label in has]
                wide = len(shared) == len(has if flaw == "narrower_record_will_do" else wants)
                return wide and (flaw == "depth_unchecked" or all(below(has[x], wants[x]) for x in shared))
        return s == t

    def types(terms, Γ):
        found = []
        for term in terms:
            found.append((yield type_of(term, Γ)))
        return found

    def typing(e, Γ):
        match e:
            case Num():
                return NumT()
            case Var(name):
                return Γ.lookup(name)
            case Add(left, right):
                need((yield from types([left, right], Γ)) == [NumT(), NumT()])
                return NumT()
            case Let(name, bound, body):
                return type_of(body, Γ.bind(name, (yield type_of(bound, Γ))))
            case Then(first, second):
                return (yield from types([first, second], Γ))[1]
            case As(term, written):
                τ = yield type_of(term, Γ)
                need(below(τ, meant(written)) or (flaw == "downcast" and below(meant(written), τ)))
                return meant(written)
            case Fun(params, domains, body):
                τs = seq(map(meant, domains))
                return FunT(τs, (yield type_of(body, Γ.bind_all(params, τs))))
            case App(function, arguments):
                f, *τs = yield from types([function, *arguments], Γ)
                need(len(of_kind(FunT, f).domains) == len(τs) or flaw == "arity_unchecked")
                need(all(map(below, τs, f.domains)))
                return f.range
            case Box(content):
                return BoxT((yield type_of(content, Γ)))
            case Unbox(box):
                return of_kind(BoxT, (yield type_of(box, Γ))).content
            case Set(box, value):
                cell, τ = yield from types([box, value], Γ)
                content = of_kind(BoxT, cell).content
                need(below(content, τ) if flaw == "write_of_a_supertype" else below(τ, content))
                return NumT()
            case Rec(labels, values):
                need(len(set(labels)) == len(labels))
                return RecT(labels, seq((yield from types(values, Γ))))
            case Get(term, label):
                τ = of_kind(RecT, (yield type_of(term, Γ)))
                need(label in list(τ.labels))
                return τ.types[list(τ.labels).index(label)]
            case Left(value, other):
                return SumT((yield type_of(value, Γ)), meant(other))
            case Right(other, value):
                return SumT(meant(other), (yield type_of(value, Γ)))
            case Case(term, left, right):
                τ = of_kind(SumT, (yield type_of(term, Γ)))
                sides = (τ.right, τ.left) if flaw == "arms_swapped" else (τ.left, τ.right)
                a = yield type_of(left.body, Γ.bind(left.name, sides[0]))
                b = yield type_of(right.body, Γ.bind(right.name, sides[1]))
                return a if below(b, a) or flaw == "second_arm_ignored" else b if below(a, b) else TopT()

    def rules_of(form):
        def runs(e: form, ρ, σ):
            return (yield from running(e, ρ, σ))

        def has_type(e: form, Γ):
            return (yield from typing(e, Γ))

        name = form.__name__.lower()
        return rule(name=name)(runs), rule(name=f"t-{name}", of=type_of)(has_type)

    forms = [form for form in SYNTAX.templates if not issubclass(form, Category)]
    return Language("subtypes", SYNTAX, [one for form in forms for one in rules_of(form)])

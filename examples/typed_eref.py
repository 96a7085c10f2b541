"""`eref` with types, and the property that a well-typed program does not go wrong. Try:

rhosigma check examples/typed_eref.py
rhosigma check examples/typed_eref.py --variant unchecked-setref
"""

from rhosigma import (
    Category,
    Cons,
    Env,
    Judgment,
    Kind,
    Name,
    Procedure,
    ProgramError,
    Property,
    Term,
    Variant,
    rule,
    run,
    seq,
    value_of,
)
from rhosigma.languages.eref import (
    Begin,
    Call,
    Const,
    DeRef,
    Diff,
    If,
    IsZero,
    Let,
    Letrec,
    NewRef,
    Proc,
    SetRef,
    Var,
    eref,
)


class Type(Category):
    """A type."""


class Int(Type):
    pass


class Bool(Type):
    pass


class Ref(Type):
    content: Type


class Arrow(Type):
    domain: Type
    range: Type


class TypedProc(Term):
    param: Name
    domain: Type
    body: Term


class TypedLetrec(Term):
    range: Type
    name: Name
    param: Name
    domain: Type
    definition: Term
    body: Term


@rule(runs="")
def proc(e: TypedProc, ρ, σ):
    """The annotation plays no part in a run."""
    return Procedure(e.param, e.body, ρ), σ


@rule(runs="body")
def letrec(e: TypedLetrec, ρ, σ):
    """The body runs with a procedure that can see itself."""
    return value_of(e.body, ρ.bind_recursive(seq([e.name]), seq([e.param]), seq([e.definition])), σ)


type_of = Judgment(
    "type-of",
    takes="e, Γ",
    gives="τ",
    notation="Γ ⊢ e : τ",
    initial={"Γ": Env({"i": Int(), "v": Int(), "x": Int()})},
)
type_of_last = Judgment("type-of-last", takes="es, Γ", gives="τ", notation="Γ ⊢ es : … τ")
arrow = Kind(Arrow, error="type-error", name="a procedure type")
ref = Kind(Ref, error="type-error", name="a reference type")


def expect(found, wanted):
    if found != wanted:
        raise ProgramError("type-error", "expected {wanted}, got {found}", wanted=wanted, found=found)


@rule(of=type_of)
def t_const(e: Const, Γ):
    """A constant is an integer."""
    return Int()


@rule(of=type_of)
def t_var(e: Var, Γ):
    """A variable has the type that it was bound with."""
    return Γ.lookup(e.name)


@rule(of=type_of)
def t_diff(e: Diff, Γ):
    """Integers are subtracted."""
    expect((yield type_of(e.left, Γ)), Int())
    expect((yield type_of(e.right, Γ)), Int())
    return Int()


@rule(of=type_of, name="t-zero?")
def t_is_zero(e: IsZero, Γ):
    """Only an integer can be zero."""
    expect((yield type_of(e.operand, Γ)), Int())
    return Bool()


@rule(of=type_of)
def t_if(e: If, Γ):
    """Either branch may run, so both have one type."""
    expect((yield type_of(e.test, Γ)), Bool())
    τ = yield type_of(e.yes, Γ)
    expect((yield type_of(e.no, Γ)), τ)
    return τ


@rule(of=type_of)
def t_let(e: Let, Γ):
    """The name takes the type of what it is bound to."""
    τ = yield type_of(e.bound, Γ)
    return type_of(e.body, Γ.bind(e.name, τ))


@rule(of=type_of)
def t_proc(e: TypedProc, Γ):
    """The annotation gives the domain, and the body the range."""
    τ = yield type_of(e.body, Γ.bind(e.param, e.domain))
    return Arrow(e.domain, τ)


@rule(of=type_of)
def t_call(e: Call, Γ):
    """The operand is in the operator's domain."""
    τ = arrow((yield type_of(e.operator, Γ)))
    expect((yield type_of(e.operand, Γ)), τ.domain)
    return τ.range


@rule(of=type_of)
def t_letrec(e: TypedLetrec, Γ):
    """The definition is checked on the assumption that the procedure has its declared type."""
    Γ1 = Γ.bind(e.name, Arrow(e.domain, e.range))
    expect((yield type_of(e.definition, Γ1.bind(e.param, e.domain))), e.range)
    return type_of(e.body, Γ1)


@rule(of=type_of)
def t_begin(e: Begin, Γ):
    """A block has the type of its last step."""
    return type_of_last(e.steps, Γ)


@rule(of=type_of_last)
def t_steps(es: Cons[Term], Γ):
    """Every step has some type."""
    if not es.rest:
        return type_of(es.first, Γ)
    yield type_of(es.first, Γ)
    return type_of_last(es.rest, Γ)


@rule(of=type_of)
def t_newref(e: NewRef, Γ):
    """A cell is for the type of its first content."""
    return Ref((yield type_of(e.operand, Γ)))


@rule(of=type_of)
def t_deref(e: DeRef, Γ):
    """What is read has the type that the cell is for."""
    return ref((yield type_of(e.operand, Γ))).content


@rule(of=type_of)
def t_setref(e: SetRef, Γ):
    """What is written has the type that the cell is for."""
    τ = ref((yield type_of(e.target, Γ)))
    expect((yield type_of(e.value, Γ)), τ.content)
    return Int()


@rule(of=type_of, name="t-setref")
def t_setref_unchecked(e: SetRef, Γ):
    """Anything that has a type may be written."""
    ref((yield type_of(e.target, Γ)))
    yield type_of(e.value, Γ)
    return Int()


def does_not_go_wrong(language, program):
    return run(language, program).status != "error"


TYPING = [t_const, t_var, t_diff, t_is_zero, t_if, t_let, t_proc, t_call, t_letrec, t_begin, t_steps]

typed_eref = eref.extend(
    "typed-eref",
    summary="explicit references, with types",
    drop=[Proc, Letrec],
    syntax={
        Int: "int",
        Bool: "bool",
        Ref: "ref <content>",
        Arrow: "(<domain> -> <range>)",
        TypedProc: "proc (<param> : <domain>) <body>",
        TypedLetrec: "letrec <range> <name>(<param> : <domain>) = <definition> in <body>",
    },
    rules=[proc, letrec, *TYPING, t_newref, t_deref, t_setref],
    theorems=[
        Property(
            "type-soundness", "A well-typed program does not go wrong.", does_not_go_wrong, given=type_of
        )
    ],
    variants=[
        Variant(
            "unchecked-setref",
            "`setref` may write a value of any type.",
            (t_setref_unchecked,),
            misconception=True,
        )
    ],
)

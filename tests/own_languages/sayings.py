"""The least language that prints: its programs give nothing else."""

from rhosigma import InfixSyntax, Judgment, Language, ProgramError, Term, rule


class Say(Term):
    n: int


class Fail(Term):
    pass


class Both(Term):
    first: Term
    second: Term


does = Judgment("does", takes="s, σ", gives="σ′", notation="⟨s, σ⟩ ⇓ σ′")


@rule(of=does)
def say(s: Say, σ):
    return σ.emit(s.n)


@rule(of=does)
def fail(s: Fail, σ):
    raise ProgramError("user-error")


@rule(of=does)
def both(s: Both, σ0):
    σ1 = yield does(s.first, σ0)
    σ2 = yield does(s.second, σ1)
    return σ2


SYNTAX = InfixSyntax({Say: "say <n>", Fail: "fail", Both: "both(<first>, <second>)"})
sayings = Language("sayings", SYNTAX, [say, fail, both], main=does)

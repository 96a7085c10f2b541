# sums.py
from rhosigma import Cons, Empty, Judgment, Seq, Term, integer, language, rule, value_of

sum_of = Judgment("sum-of")


class Sum(Term):
    terms: Seq[Term]


@rule
def total(e: Sum, ρ, σ):
    return sum_of(e.terms, ρ, σ)


@rule(of=sum_of)
def no_terms(es: Empty, ρ, σ):
    return 0, σ


@rule(of=sum_of)
def more_terms(es: Cons[Term], ρ, σ0):
    v, σ1 = yield value_of(es.first, ρ, σ0)
    rest, σ2 = yield sum_of(es.rest, ρ, σ1)
    return integer(v) + integer(rest), σ2


sums = language("eref").extend(
    "sums", syntax={Sum: "sum({<terms>}*(,))"}, rules=[total, no_terms, more_terms]
)

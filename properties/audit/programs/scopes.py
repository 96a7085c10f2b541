"""Names used where they are out of scope, though some other part of the run has bound them.

Environments that are joined, or changed in place, get every well-scoped program right.
"""

from collections.abc import Iterator

from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.dialects.dialect import call_of, function_and_call, function_of
from rhosigma.properties.search.grammar.edits import copied
from rhosigma.properties.search.infer.profile import Profile


def scope_probes(profile: Profile) -> Iterator[Term]:
    """A caller's variable in the function that it calls; and a variable or a parameter after its body has ended."""
    if not (profile.binds and function_and_call(profile) and len(profile.names) > 2):
        return
    stray, param, name = profile.names[:3]
    use, function, number = profile.variable(stray), profile.variable(name), profile.samples[0].term
    if not (use and function):
        return
    call = call_of(profile, function, number)
    for inside, after in (
        (function_of(profile, param, use), profile.let(stray, number, call)),
        (function_of(profile, stray, number), profile.then(call, use)),
    ):
        yield from [copied(profile.lets([(name, inside)], after))] if after else []
    ended = profile.let(stray, number, number)
    yield from [copied(profile.lets([(name, ended)], use))] if ended else []

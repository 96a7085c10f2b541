"""Programs that use what a form binds, in each of its operands.

The generator writes a variable only where reading it has just worked, so it would never show that this fails.
"""

from collections.abc import Collection, Iterator
from itertools import product

from rhosigma.judgments.terms import Term
from rhosigma.properties.search.enumerate.contexts import binders
from rhosigma.properties.search.enumerate.selection import contexts
from rhosigma.properties.search.infer.harness import NUMBER
from rhosigma.properties.search.infer.profile import Profile


def binding_probes(profile: Profile) -> Iterator[Term]:
    """The variable as the operand's value; and stored, for a form such as a loop that drops that value."""
    context = next(iter(contexts(profile)), None)
    for signature in profile.working:
        names = binders(profile, signature)
        operands = [index for index in signature.accepts if index not in signature.uses]
        if signature.uses or max(signature.shape.lengths, default=1) > 2:
            continue
        numeric = [index for index in operands if signature.takes(index, NUMBER)]
        filled = names | dict(zip(numeric, profile.literals(range(3, 9)), strict=False))
        for variable, index in product(filter(None, map(profile.variable, names.values())), operands):
            yield signature.written(filled | {index: variable})
            if context and context.write and index not in (*signature.passed, *signature.delayed):
                stored = profile.then(
                    signature.written(filled | {index: context.write(variable)}), context.reads[0]
                )
                yield from [profile.lets(context.rows, stored)] if stored else []


def assigning_probes(profile: Profile, rules: Collection[str]) -> Iterator[Term]:
    """Forms that use one of `rules`, with an operand that assigns to what they bind, and then reads it."""
    setters = [one for one in profile.working if one.writes and len(one.uses) == 1]
    for signature in profile.working:
        names = binders(profile, signature)
        if signature.uses or signature.rules.isdisjoint(rules) or max(signature.shape.lengths, default=1) > 1:
            continue
        for setter, name, index in product(setters, names.values(), signature.passed):
            variable = profile.variable(name)
            if variable and (body := profile.then(setter.written({setter.uses[0]: name}), variable)):
                yield signature.written(names | {index: body})

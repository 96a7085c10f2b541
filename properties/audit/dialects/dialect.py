"""Fitting a program to what an interpreter has, and writing it as that one reads it."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from rhosigma.judgments.language import Language
from rhosigma.judgments.syntax import Template, repeats
from rhosigma.judgments.terms import Term, subterms
from rhosigma.properties.audit.dialects.forms import Key, keys_in
from rhosigma.properties.search.grammar.edits import atoms, contents, map_atoms, put, rewrite
from rhosigma.properties.search.infer.harness import NUMBER
from rhosigma.properties.search.infer.profile import Profile, profile_of
from rhosigma.properties.search.infer.signatures import Signature
from rhosigma.semantics.syntax.templates import flattened


@dataclass(frozen=True)
class Subset:
    """The part of a language that an interpreter has.

    It lacks the forms that are `absent` and the `literals` of some classes. Those `unsaid` give a result of its
    own, so programs drop it. Those `paired` take a list of exactly two operands.
    """

    absent: frozenset[Key] = frozenset()
    literals: frozenset[type] = frozenset()
    unsaid: frozenset[Key] = frozenset()
    paired: frozenset[Key] = frozenset()

    def fit(self, language: Language, term: Term) -> Term | None:
        """`term`, or one that does its job without what the interpreter lacks; or None."""
        profile = profile_of(language)
        unusual = _second_names(profile)
        if self == WHOLE:
            return None if unusual and unusual & keys_in(profile, term) else term
        if self.unsaid:
            calls = Counter(key_of(profile, part) for part in subterms(term))
            names = Counter(name for part in subterms(term) for _, name in contents(part, "name"))
            if any(names[key] > calls[key] for key in self.unsaid):
                return None  # under another name, its result could not be dropped
            term = self._silenced(profile, term)
        if self.absent or self.paired:
            term = rewrite(term, lambda part: self._sequenced(profile, part))
            term = rewrite(term, lambda part: self._bound(profile, part))
        if numbers := self.absent.intersection(profile.numeric_globals):
            term = map_atoms(term, "name", lambda name: name * 2 if name in numbers else name)
        if (self.absent | unusual) & keys_in(profile, term):
            return None
        if any(type(part) in self.paired and len(contents(part)) != 2 for part in subterms(term)):
            return None
        return None if self.literals.intersection(map(type, atoms(term, "literal"))) else term

    def _silenced(self, profile: Profile, root: Term) -> Term:
        """A write whose result counts is followed by a constant."""
        zero = profile.literal(0) or profile.samples[0].term

        def silenced(term: Term) -> Term:
            return (profile.then(term, zero) or term) if key_of(profile, term) in self.unsaid else term

        def in_operands(term: Term) -> Term:
            operands = contents(term)
            for place, operand in operands[-1:] if is_sequence(profile, term) else operands:
                if (new := silenced(operand)) is not operand:
                    term = put(term, place, new)
            return term

        return silenced(rewrite(root, in_operands))

    def _sequenced(self, profile: Profile, term: Term) -> Term:
        """A sequence two steps at a time, or as bindings that nothing uses."""
        key = key_of(profile, term)
        if not (key in self.absent or key in self.paired) or not is_sequence(profile, term):
            return term
        last: Term
        *steps, last = [step for _, step in contents(term)][isinstance(key, str) :] or [term]
        for step in reversed(steps):
            both = (
                profile.let(profile.names[-1], step, last) if key in self.absent else profile.then(step, last)
            )
            last = both or term
        return last

    def _bound(self, profile: Profile, term: Term) -> Term:
        """A binding as the call of a function."""
        if type(term) not in self.absent or not function_and_call(profile):
            return term
        rows, body = profile.unlet(term)
        for name, bound in reversed(rows):
            body = call_of(profile, function_of(profile, name, body), bound)
        return body


WHOLE = Subset()


@dataclass(frozen=True)
class Dialect:
    """A subset, with the interpreter's own `spellings`: a template for a form, and a name for a name."""

    subset: Subset = WHOLE
    spellings: tuple[tuple[Key, Template | str], ...] = ()

    def write(self, language: Language, term: Term) -> str:
        own = dict(self.spellings)
        if any(isinstance(key, str) for key in own):
            term = map_atoms(term, "name", lambda name: own.get(name, name))
        templates = {
            key: (one,) for key, one in own.items() if isinstance(key, type) and isinstance(one, tuple)
        }
        if not any(type(part) in templates for part in subterms(term)):
            return language.show(term)
        booleans = language.syntax.lexicon.booleans  # type: ignore[attr-defined]
        return "".join(flattened(term, {**language.syntax.templates, **templates}, booleans))


def key_of(profile: Profile, term: Term) -> Key:
    """The primitive that `term` calls, or else its form."""
    operands = contents(term)
    name = profile.name_of(operands[0][1]) if operands else None
    return name if name and (name, type(term)) in _heads(profile) else type(term)


def is_sequence(profile: Profile, term: Term) -> bool:
    return key_of(profile, term) == sequence_key(profile)


@lru_cache(maxsize=64)
def sequence_key(profile: Profile) -> Key | None:
    if not profile.samples or not (both := profile.then(*[profile.samples[0].term] * 2)):
        return None
    return None if contents(both, "name") else key_of(profile, both)


def takes_a_list(profile: Profile, key: Key) -> bool:
    return isinstance(key, type) and bool(repeats(profile.grammar.syntax, key))


@lru_cache(maxsize=64)
def function_and_call(profile: Profile) -> tuple[Signature, Signature] | None:
    """How a function of one parameter is made, and how it is called."""
    for function in profile.working:
        if len(function.shape.slots) == 2 and function.shape.having("name") and function.delayed:
            for call in profile.working:
                wanted = [function.results[:1], None]
                if not call.head and list(call.accepts.values()) == wanted and NUMBER in call.results:
                    return function, call
    return None


def function_of(profile: Profile, name: str, body: Term) -> Term:
    """This and `call_of` are for a language that has a `function_and_call`."""
    function = (function_and_call(profile) or [])[0]
    return function.written({function.shape.having("name")[0]: name, function.delayed[0]: body})


def call_of(profile: Profile, function: Term, operand: Term) -> Term:
    call = (function_and_call(profile) or [])[1]
    return call.written(dict(zip(call.accepts, (function, operand), strict=True)))


@lru_cache(maxsize=64)
def _heads(profile: Profile) -> frozenset[tuple[str, type]]:
    return frozenset((one.head, one.shape.form) for one in profile.signatures if one.head)


@lru_cache(maxsize=64)
def _second_names(profile: Profile) -> frozenset[Key]:
    """A primitive's shorter second spelling is a courtesy that no assignment asks for."""
    return frozenset(name for name in profile.globals if not profile.is_usual(name))

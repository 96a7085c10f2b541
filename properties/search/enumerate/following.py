"""Following a `Lead`: programs whose operands are written, give and do what a model of Z3's asks of them.

What the model asks for comes first, and then whatever is least unlike it, since it may ask for what no term does.
"""

from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import count, islice, product
from typing import Any, NamedTuple

from rhosigma.judgments.nodes import field_types, item_type, same, seq
from rhosigma.judgments.syntax import repeats
from rhosigma.judgments.terms import Term, is_term_type
from rhosigma.properties.leads import ANYTHING, Lead, Wanted
from rhosigma.properties.search.enumerate.contexts import Context, binders
from rhosigma.properties.search.enumerate.directed import faulty_operands, lightest_first, using
from rhosigma.properties.search.enumerate.selection import contexts
from rhosigma.properties.search.evolve.corpus import corpus_of
from rhosigma.properties.search.evolve.leading import led
from rhosigma.properties.search.grammar.builder import LABELS
from rhosigma.properties.search.grammar.edits import contents, copied, plug, positions, put, rewrite
from rhosigma.properties.search.grammar.literals import PLAIN, fitting
from rhosigma.properties.search.grammar.shapes import role_of, round_trips
from rhosigma.properties.search.infer.harness import NUMBER
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Sample, Signature

_FIRST, _EACH = 60, 240
"""So many programs are tried for every lead, before the rest of any lead's."""
_MOST_LEADS = 24
_SIGNATURES = 8
_NUMBERS = 4
Rows = list[tuple[str, Term]]


class _Option(NamedTuple):
    weight: int
    written: Any


def following(profile: Profile, leads: Iterable[Lead]) -> Iterator[Term]:
    streams = []
    for lead in islice(_distinct(leads), _MOST_LEADS):
        if profile.samples:
            streams.append(_Follower(profile, lead).programs())
            yield from islice(streams[-1], _FIRST)
        if profile.is_partial:
            yield from led(corpus_of(profile.harness.language), lead)
    for stream in streams:
        yield from islice(stream, _EACH)


def _distinct(leads: Iterable[Lead]) -> Iterator[Lead]:
    seen: list[Lead] = []
    for lead in leads:
        if lead not in seen:
            seen.append(lead)
            yield lead


class _Follower:
    def __init__(self, profile: Profile, lead: Lead) -> None:
        self._profile, self._lead, self._syntax = profile, lead, profile.harness.language.syntax
        self._numbers = lead.numbers[:_NUMBERS]
        self._misfits = faulty_operands(profile)
        self._known: dict[tuple[Context, Any, Term], list[_Option]] = {}

    def programs(self) -> Iterator[Term]:
        streams = [
            self._filled(sketch, context, rows, weight + more + min(rank, 1))
            for weight, sketch in self._sketches()
            for rank, context in enumerate(contexts(self._profile))
            for more, rows in self._bindings(context)
        ]
        found = (term for _, term in merge(*streams, key=lambda one: one[0]))
        formed = filter(self._profile.grammar.is_well_formed, islice(found, 2 * (_FIRST + _EACH)))
        return (term for term in formed if round_trips(self._syntax, term))

    def _sketches(self) -> Iterator[tuple[int, Term]]:
        """The rule's own form, if it has one that can be written; or else the forms that reach it."""
        lead = self._lead
        if lead.term and any(shape.form is type(lead.term) for shape in self._profile.shapes):
            yield 0, self._regular(lead.term)
            return
        for signature, weight in using(self._profile, [lead.rule])[:_SIGNATURES]:
            plain = self._opened(signature)
            if lead.row:
                lists = [place[0] for place, _ in contents(plain) if place[1] == 0]
                for field in lists:
                    yield weight, self._regular(_with_list(plain, field, lead.row), field)
                free = [place for place, part in contents(plain) if isinstance(part, Wanted)]
                laid = plain
                for place, wanted in zip(reversed(free), reversed(lead.row), strict=False):
                    laid = put(laid, place, wanted)
                yield weight + bool(lists), laid
            yield weight + bool(lead.row), plain

    def _opened(self, signature: Signature) -> Term:
        """The signature's example, with any value of the same class for each operand."""
        held = {n: x for n, x in enumerate(signature.example) if isinstance(x, Sample)}
        chosen: dict[int, Any] = {n: Wanted(x.sort[0], False, False, False) for n, x in held.items()}
        return signature.written(
            chosen | binders(self._profile, signature) | dict.fromkeys(signature.uses, "")
        )

    def _regular(self, term: Term, leader: str = "") -> Term:
        """`term`, with its lists as long as its syntax needs them."""

        def lengthened(part: Term) -> Term:
            for names, least in repeats(self._syntax, type(part)):
                led = [leader] if leader in names else names
                length = max(least, *(len(getattr(part, name)) for name in led))
                part = _resized(part, names, length)
            return part

        return rewrite(term, lengthened)

    def _bindings(self, context: Context) -> Iterator[tuple[int, Rows]]:
        """The context's own; those with one of the lead's numbers inside; and those after more allocations."""
        rows, cells = context.rows, self._lead.cells
        yield 0, rows
        for at, (name, bound) in enumerate(rows):
            for changed in self._holding(bound):
                yield 1, [*rows[:at], (name, changed), *rows[at + 1 :]]
        for more in range(max(cells - 6, 1), cells + 2) if cells and rows else ():
            yield 0, [(self._profile.names[-1], rows[-1][1])] * more + rows

    def _holding(self, term: Term) -> Iterator[Term]:
        """`term`, with one of the lead's numbers for one of its constants, or with one of its lengths."""
        spots = [route for part, route in positions(term) if contents(part, "literal")]
        for route, literal in product(spots[-3:], self._profile.literals(self._numbers)):
            yield plug(route, literal)
        for (names, _), length in product(repeats(self._syntax, type(term)), self._lead.lengths[:2]):
            longer = _resized(term, names, length, like_last=True)
            blanks = [place for place, atom in contents(longer, "atom") if atom == ""]
            for n, place in enumerate(blanks):
                longer = put(longer, place, f"{self._profile.names[0]}{n}")
            yield longer

    def _filled(self, sketch: Term, context: Context, rows: Rows, base: int) -> Iterator[tuple[int, Term]]:
        options: list[list[_Option]] = []
        fresh = self._fresh_names()
        bound = self._profile.variable(next(self._fresh_names()))

        def note(part: Term, place: Any, held: Any) -> Any:
            found = self._atoms(part, place, held, context, fresh) if place else self._terms(held, context)
            options.append([*found, _Option(2, bound)] if bound and not place and has_names else found)
            return held

        names = [name for part, _ in positions(sketch) for _, name in contents(part, "name")]
        has_names = bool(names)
        _refilled(sketch, note)
        number = dict(rows)[context.names[0]] if rows else None
        rows = [*rows, *((name, number) for name in dict.fromkeys(names) if name and number)]
        for weight, chosen in lightest_first(options):
            picks = iter(chosen)
            term = _refilled(sketch, lambda *_: next(picks).written)  # noqa: B023 (it is used at once)
            yield base + weight, copied(self._profile.lets(rows, term))

    def _fresh_names(self) -> Iterator[str]:
        names = self._profile.names
        yield from names[1:-3]
        yield from (f"{names[0]}{n}" for n in count())

    def _atoms(
        self, part: Term, place: Any, held: Any, context: Context, fresh: Iterator[str]
    ) -> list[_Option]:
        hint = field_types(type(part))[place[0]]
        hint = item_type(hint) or hint
        if role_of(hint) == "literal":
            values = fitting(
                hint, [*([] if held is None else [held]), *self._numbers, *PLAIN[:2], *PLAIN[4:7]]
            )
            return [_Option(min(2 * n, 3), value) for n, value in enumerate(values)]
        if held:
            return [_Option(0, held)]
        if role_of(hint) == "label":
            row = place[1] or 0
            return [
                _Option(0, LABELS[row] if row < len(LABELS) else next(fresh)),
                _Option(1, LABELS[row == 0]),
            ]
        uses = self._profile.name_of(part) is not None or any(
            one.shape.form is type(part) and one.shape.slots[n].field == place[0]
            for one in self._profile.signatures
            for n in one.uses
        )
        known = [_Option(n + (not uses), name) for n, name in enumerate(reversed(context.names))]
        return [_Option(2 * uses, next(fresh)), *known]

    def _terms(self, wanted: Wanted, context: Context) -> list[_Option]:
        key = context, type(wanted.gives), wanted
        if key not in self._known:
            lightest: dict[str, _Option] = {}
            for option in sorted(self._ways(wanted, context), key=lambda one: one.weight):
                if option.written:
                    lightest.setdefault(repr(option.written), option)
            self._known[key] = list(lightest.values())
        return self._known[key]

    def _ways(self, wanted: Wanted, context: Context) -> Iterator[_Option]:
        profile, write = self._profile, context.write
        stored = profile.literals((7, *self._numbers))
        writes = [write(number) for number in stored] if write else []
        reads = [*context.reads, *filter(None, map(profile.variable, context.names[:1]))]
        values = [
            _Option(weight + wanted.reads, term) for weight, term in self._values(wanted.gives, context)
        ]
        values += [_Option(2 - 2 * wanted.reads + n, read) for n, read in enumerate(reads)]
        for weight, term in values:
            yield _Option(weight + wanted.writes, term)
            for n, effect in enumerate(writes if weight < 2 else ()):
                yield _Option(weight + 2 - 2 * wanted.writes + min(n, 1), profile.then(effect, term))
            if weight == 0:  # the same value, from a term that is no literal or variable
                yield _Option(1 + wanted.writes, profile.then(profile.samples[0].term, term))
        yield from (_Option(2 + one.weight, one.term) for one in context.operands)
        failing = (one for one in self._misfits if one.sort is None)
        yield from (_Option(0 if wanted.fails else 4, one.term) for one in failing)

    def _values(self, gives: Any, context: Context) -> Iterator[tuple[int, Term]]:
        """Terms with no effect that give this, and then those that give the lead's other numbers."""
        profile = self._profile
        kind = gives if isinstance(gives, type) else int if gives is None else type(gives)
        exact = None if gives is None or gives is kind else profile.literal(gives)
        if exact:
            yield 0, exact
        else:
            held = [x for x in context.operands if profile.name_of(x.term) and x.sort != NUMBER]
            pool: list[Any] = [*held, *profile.samples]
            apt = [x for x in pool if same(x.value, gives)] or [x for x in pool if x.sort[0] is kind]
            for n, one in enumerate(apt or [x for x in pool if x.sort != NUMBER]):
                yield min(n // 2, 2), one.term
                yield from ((min(n // 2, 1), term) for term in self._holding(one.term) if n < 4)
        yield from ((1 + bool(exact), term) for term in profile.literals(self._numbers))


def _with_list(term: Term, field: str, items: Iterable[Any]) -> Term:
    return put(term, (field, None), seq(items))


def _resized(term: Term, names: Iterable[str], length: int, *, like_last: bool = False) -> Term:
    for name in names:
        items, hint = list(getattr(term, name)), item_type(field_types(type(term))[name])
        blank = ANYTHING if is_term_type(hint) else None if role_of(hint) == "literal" else ""
        more = items[-1] if like_last and items and blank != "" else blank
        term = _with_list(term, name, [*items, *[more] * length][:length])
    return term


def _refilled(sketch: Term, fill: Any) -> Term:
    """`sketch`, with what `fill` gives for each `Wanted` and each atom. They are always met in the same order."""

    def changed(part: Term) -> Term:
        if isinstance(part, Wanted):
            return fill(part, None, part)  # type: ignore[no-any-return]
        for place, atom in contents(part, "atom"):
            part = put(part, place, fill(part, place, atom))
        return part

    return rewrite(sketch, changed)

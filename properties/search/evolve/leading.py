"""Following a `Lead` from the grammar alone: its subject, filled in, takes the place of one in the corpus."""

from collections.abc import Iterator
from random import Random
from typing import Any

from rhosigma.judgments.nodes import field_types, item_type, same, seq
from rhosigma.judgments.syntax import repeats, written_type
from rhosigma.judgments.terms import Label, Name, Term, is_term_type
from rhosigma.properties.leads import Lead, Wanted
from rhosigma.properties.search.evolve.corpus import Corpus
from rhosigma.properties.search.evolve.runs import LOOKS_UP, PRINTS, READS, WRITES
from rhosigma.properties.search.evolve.variation import Varier
from rhosigma.properties.search.evolve.writing import Writer
from rhosigma.properties.search.grammar.edits import atoms, map_atoms, swap

_EACH = 40


def led(corpus: Corpus, lead: Lead) -> Iterator[Term]:
    random, grammar = Random(0), corpus.words.grammar
    writer = Writer(corpus.words, corpus.stock, random, lead.numbers)
    varier, spots = Varier(writer), corpus.using([lead.rule])
    for turn in range(_EACH if spots else 0):
        spot = random.choice(spots)
        writer.names = atoms(spot.program, "name")
        if turn % 4 and lead.term and type(lead.term) in grammar.reachable:
            program = varier.including(spot, _filled(writer, lead.term, None))
        elif lead.numbers and (old := [x for x in atoms(spot.program, "literal") if type(x) is int]):
            program = map_atoms(
                spot.program, "literal", swap(random.choice(old), random.choice(lead.numbers))
            )
        else:
            continue
        if grammar.is_well_formed(program):
            yield program


def _filled(writer: Writer, sketch: Term, category: Any) -> Term:
    form, grammar = type(sketch), writer.grammar
    if isinstance(sketch, Wanted):
        return _wanted(writer, sketch, category)
    if category and not grammar.fits(sketch, category):
        return writer.term(category)

    def written(field: str, hint: Any, held: Any) -> Any:
        if item := item_type(hint):
            return seq(written(field, item, one) for one in held or ())
        if is_term_type(hint):
            return _filled(writer, held, hint) if isinstance(held, Term) else writer.term(hint)
        fits = (
            bool(held) if hint in (Name, Label) else held is not None and _spells(writer, form, field, held)
        )
        return held if fits else writer.atom(form, field, written_type(form, field))

    held = dict(vars(sketch))
    for names, fewest in repeats(grammar.syntax, form):
        length = max(fewest, *(len(held[name]) for name in names))
        held |= {name: [*held[name], *[None] * length][:length] for name in names}
    return form(*(written(field, hint, held[field]) for field, hint in field_types(form).items()))


def _spells(writer: Writer, form: type[Term], field: str, value: Any) -> bool:
    return any(same(value, one) for one in writer.grammar.literals(form, field, [value]))


def _wanted(writer: Writer, wanted: Wanted, category: Any) -> Term:
    """A literal for a constant; or else a term that has done and given such things."""
    gives, random = wanted.gives, writer.random
    literals = [
        form(gives)  # type: ignore[call-arg]
        for form in writer.grammar.forms(category)
        for field, hint in field_types(form).items()
        if len(form._fields) == 1 and hint is type(gives) and _spells(writer, form, field, gives)
    ]
    does = (WRITES | PRINTS) * wanted.writes | (READS | LOOKS_UP) * (wanted.reads and not wanted.writes)
    sort = gives if isinstance(gives, type | bool | None) else type(gives)
    if not literals or wanted.fails or random.random() < 0.2:
        return writer.term(category, sort, does)
    both = wanted.writes and writer.then(writer.term(category, None, does), literals[0], category)
    return both or literals[0]

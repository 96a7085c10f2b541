"""Theorems that say that every program ends alike in two semantics, because a relation between them is kept."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, is_term_type, operands
from rhosigma.properties.theorems.simulation.relation import Relation, clause_of
from rhosigma.properties.theorems.simulation.representation import Representation
from rhosigma.properties.theorems.simulation.rows import Row, compiled
from rhosigma.properties.theorems.simulation.translation import Binder
from rhosigma.properties.theorems.simulation.wording import LITERALS, hypotheses_of, in_words
from rhosigma.properties.theorems.theorem import Finding, Theorem

if TYPE_CHECKING:
    from rhosigma.properties.proof.solver import Proof


@dataclass(frozen=True, eq=False)
class Simulation(Theorem):
    """Every program gives what its `translation` gives in the `other` semantics: a language, or this one with a
    variant or with some rules in place of its own.

    `values` are functions that say when two values are related. `binders` tell a translation the scope of names, and
    `start` is a schema that stands around each translated program. Programs are `excluding` some names, classes of
    literals and forms. The result of each form that `consumes` an operand takes over that value's cells, which the run
    must not use again. The other side's `store` may be kept in another way.
    """

    other: Language | Variant | Sequence[Rule] = ()
    _: KW_ONLY
    values: Sequence[Callable[..., Any]] = ()
    translation: Sequence[Row] = ()
    binders: Sequence[Binder] = ()
    start: str = ""
    excluding: Sequence[str | type] = ()
    consumes: Mapping[type[Term], str] = field(default_factory=dict)
    store: Representation | None = None
    prove: bool = True
    inherited: Callable[[Language, Language], bool] = field(default=lambda home, extension: False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        lists: dict[str, Any] = {
            "translation": Row,
            "binders": Binder,
            "excluding": str | type,
            "values": object,
        }
        for name, kind in lists.items():
            if not _is_list_of(getattr(self, name), kind):
                words = {"excluding": "names and classes", "values": "functions"}.get(
                    name
                ) or f"{kind.__name__}s"
                raise self.mistake(f"{name}= takes a list of {words}")
        if not (isinstance(self.other, Language | Variant) or _is_list_of(self.other, Rule)):
            raise self.mistake(
                'the other semantics must be a language, as language("eref"), a variant or a list of rules'
            )
        for one in self.excluding:
            if not (isinstance(one, str) or one in LITERALS or is_term_type(one)):
                raise self.mistake(
                    f"excluding= takes what programs hold, and {one.__name__} is no literal or form"
                )
        if not isinstance(self.start, str):
            raise self.mistake("start= takes a schema as text")
        if not isinstance(self.store, Representation | None):
            raise self.mistake("store= takes a Representation")
        if not isinstance(self.consumes, Mapping) or not all(
            isinstance(form, type) and name in operands(form) for form, name in self.consumes.items()
        ):
            raise self.mistake(
                'consumes= takes forms, each with the name of an operand, as in {Set: "record"}'
            )

    def carries_over(self, home: Language, extension: Language) -> bool:
        return self.inherited(home, extension)

    def relation(self, language: Language) -> Relation:
        """A translation knows only the forms of the language for which it was written."""
        home = self.home or language
        new = [x for x in language.syntax.templates if self.translation and x not in home.syntax.templates]
        with self._blamed():
            return Relation(
                language,
                self._other(language),
                compiled(home, self._other(home), self.translation, self.binders, self.start),
                tuple(map(clause_of, self.values)),
                (*self.excluding, *new),
                tuple(self.consumes.items()),
            )

    def proof(self, language: Language) -> "Proof":
        """Its `reason` says what it covers, if it holds."""
        from rhosigma.properties.theorems.simulation.proof.whole import prove_simulation  # Z3 loads only now

        return prove_simulation(self.relation(language), self.store)

    def examine(self, language: Language) -> Finding:
        from rhosigma.properties.theorems.simulation.testing import examined

        relation = self.relation(language)
        proof = self.proof(language) if self.prove and not self.known_false else None
        found = examined(self, relation, proof)
        assumed = (*hypotheses_of(relation), *found.assumed)
        return found._replace(assumed=assumed, relation=in_words(self, relation))

    def _other(self, language: Language) -> Language:
        other = self.other
        return (
            other
            if isinstance(other, Language)
            else _changed(language, other if isinstance(other, Variant) else tuple(other))
        )

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except DefinitionError as error:
            raise self.mistake(error) from None


def _is_list_of(items: object, kind: Any) -> bool:
    return isinstance(items, list | tuple) and all(isinstance(item, kind) for item in items)


@lru_cache(maxsize=16)
def _changed(language: Language, change: Variant | tuple[Rule, ...]) -> Language:
    """It is kept, because rules are told apart by identity."""
    if isinstance(change, Variant):
        return language.with_variant(change)
    label = f"{language.name} with the other {' and '.join(rule.name for rule in change)}"
    return replace(language.with_rules(*change), name=label) if change else language

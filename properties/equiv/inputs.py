"""Finding the free variables of programs, and binding them, in any language."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import LimitReached, ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node, Seq, field_types, item_type, parts, same
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.tracing.source import attributes_used
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.judgments.values import Loc

UNBOUND = "unbound-identifier"
_PROBE = 7_654_321


def variable_forms(language: Language) -> list[type[Node]]:
    """The forms that are a name and nothing more."""
    forms = [form for judgment, form in language.by_key if judgment is value_of]
    return [form for form in forms if list(field_types(form).values()) == [Name]]


def own_names(node: Node) -> Iterator[str]:
    """The names in the fields of `node` itself."""
    for name, hint in () if isinstance(node, Seq) else field_types(type(node)).items():
        if hint is Name:
            yield getattr(node, name)
        elif item_type(hint) is Name:
            yield from getattr(node, name)


class Inputs:
    """The free variables of some programs. A name that the language starts bound to an integer is one too,
    unless `predefined`.

    `names` starts as those that no form around them mentions. That can miss some, as in `let y = y in y`, and
    `adopt` adds each of these when a run looks it up in vain.
    """

    def __init__(self, language: Language, programs: Iterable[Term], *, predefined: bool) -> None:
        self._language = language
        self.mentioned, unbound = _survey(programs, variable_forms(language))
        self._top = dict(bindings(language.env))
        integers = {name for name in self._top if type(_held(self._top[name], language.store)) is int}
        self.freed = set() if predefined else integers & self.mentioned
        if any(map(_asks_if_bound, language.rules)):
            unbound |= self.freed  # such a rule could notice that a name is missing, and not fail
        self.names = sorted(filter(self._is_open, unbound))
        self._by_location = self._probe()

    @property
    def bindable(self) -> bool:
        return self._by_location is not None

    def adopt(self, error: ProgramError) -> bool:
        """Make an input of the name that `error` found unbound, if it is a free variable and not yet one."""
        name = error.details.get("name") if error.kind == UNBOUND else None
        if type(name) is str and name in self.mentioned and self._is_open(name) and name not in self.names:
            self.names = sorted([*self.names, name])
            return True
        return False

    def bound(self, values: Mapping[str, Any]) -> tuple[Env, Store]:
        """The ρ and σ in which the programs start with these inputs."""
        return self._bound(values, bool(self._by_location))

    def public(self) -> range:
        """The cells that are there before the programs start, which whatever is around them may reach."""
        return extent(self.bound(dict.fromkeys(self.names, 0))[1])

    def _is_open(self, name: str) -> bool:
        return name not in self._top or name in self.freed

    def _bound(self, values: Mapping[str, Any], by_location: bool) -> tuple[Env, Store]:
        ρ = Env({name: denoted for name, denoted in self._top.items() if name not in self.freed})
        σ = self._language.store
        for name, denoted in values.items():
            if isinstance(l := self._top.get(name), Loc):
                denoted, σ = l, σ.write(l, denoted)
            elif by_location:
                denoted, σ = σ.allocate(denoted)
            ρ = ρ.bind(name, denoted)
        return ρ, σ

    def _probe(self) -> bool | None:
        """Does a variable name a location? Whichever way gives back the number is right; None if neither does."""
        forms = variable_forms(self._language)
        likely = any(isinstance(denoted, Loc) for denoted in self._top.values())
        for by_location in (likely, not likely):
            for form in forms:
                try:
                    goal = value_of(form(" "), *self._bound({" ": _PROBE}, by_location))  # type: ignore[call-arg]
                    if same(evaluate(self._language, goal, Limits(steps=100))[0], _PROBE):
                        return by_location
                except (ProgramError, LimitReached, RuleBug):
                    continue
        return None


def _asks_if_bound(rule: Rule) -> bool:
    """By name, or by catching the error of a look-up."""
    paths = () if refusal(rule) else trace(rule).paths
    return "has" in attributes_used(rule.function) or any(
        step.expr.op == "has" for path in paths for _, step in path.made
    )


def _held(denoted: Any, σ: Store) -> Any:
    return σ.read(denoted) if isinstance(denoted, Loc) and denoted.index in extent(σ) else denoted


def _survey(programs: Iterable[Term], variables: list[type[Node]]) -> tuple[set[str], set[str]]:
    """All the names in `programs`, and those of variables that no form around them mentions."""
    mentioned: set[str] = set()
    unbound = set()
    todo: list[tuple[Any, Env]] = [(program, Env()) for program in programs]
    while todo:
        node, around = todo.pop()
        names = list(own_names(node))
        mentioned.update(names)
        if type(node) in variables and not around.has(names[0]):
            unbound.add(names[0])
        inside = around.bind_all(names, names) if names else around
        todo += [(part, inside) for part in parts(node) if isinstance(part, Node)]
    return mentioned, unbound

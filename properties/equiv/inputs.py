"""Finding the inputs of programs, and binding them, in any language."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import LimitReached, ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import Judgment, Premise, unpacked
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node, Seq, field_types, item_type, parts, same, walk
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.tracing.source import attributes_used
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.paths import Interruption, Path
from rhosigma.properties.equiv.symbols import Symbol, equality, number, sample_of, sum_of

UNBOUND = "unbound-identifier"
_PROBE = 7_654_321
_MISSING = object()


class MoreInputs(Interruption):
    """A run came upon another input, so the search must start again."""


def variable_rules(language: Language) -> list[Rule]:
    """The rules that a run may use for a form that is a name and nothing more, unless σ keeps that variable."""
    return [
        rule
        for rule in language.rules
        if rule.judgment in language.may_ask
        and issubclass(rule.form, Term)
        and list(field_types(rule.form).values()) == [Name]
        and not _is_of_state(rule)
    ]


def _is_of_state(rule: Rule) -> bool:
    paths = () if refusal(rule) else trace(rule).paths
    return any(path.did("get", "assign") for path in paths) and not any(path.did("lookup") for path in paths)


def own_names(node: Node) -> Iterator[str]:
    """The names in the fields of `node` itself."""
    for name, hint in () if isinstance(node, Seq) else field_types(type(node)).items():
        if hint is Name:
            yield getattr(node, name)
        elif item_type(hint) is Name:
            yield from getattr(node, name)


class Inputs:
    """The variables that some programs are given: those that are `free` in ρ, and those of σ's `state`.

    A name that the language starts bound to an integer is one too, unless `predefined`.

    `free` starts as those that no form around them mentions. That can miss some, as in `let y = y in y`, and
    `adopt` adds each of these when a run looks it up in vain. `state` grows as runs read what they have not assigned.
    Such a variable may also be unassigned, for which one more unknown stands: it is assigned where that is 0.
    """

    def __init__(self, language: Language, programs: Sequence[Term], *, predefined: bool) -> None:
        self._language = language
        self._predefined = predefined
        self._variables = variable_rules(language)
        self.mentioned, unbound = _survey(programs, [rule.form for rule in self._variables])
        self._words = {x for program in programs for x in walk(program) if type(x) is str}
        self._top = dict(bindings(language.env))
        integers = {name for name in self._top if type(_held(self._top[name], language.store)) is int}
        self.freed = set() if predefined else integers & self.mentioned
        if any(map(_asks_if_bound, language.rules)):
            unbound |= self.freed  # such a rule could notice that a name is missing, and not fail
        self.free = sorted(filter(self._is_open, unbound))
        self.state: list[str] = []
        self.reading: Rule | None = None
        """The rule that gives a variable's value."""
        self._by_location = self._probe()

    @property
    def bindable(self) -> bool:
        return self._by_location is not None

    @property
    def by_location(self) -> bool:
        """Does a variable name a location?"""
        return bool(self._by_location)

    @property
    def may_be_located(self) -> bool:
        """Could a context bind a free variable to a location, though the plainest variable names none?"""
        reads = (
            path.did("read") for rule in self._variables if not refusal(rule) for path in trace(rule).paths
        )
        return bool(self.free) and not self._by_location and any(reads)

    @property
    def names(self) -> list[str]:
        return [*self.free, *map(self.label, self.state)]

    @property
    def unknowns(self) -> list[str]:
        return [*self.names, *map(absence, self.state)]

    def label(self, variable: str) -> str:
        """What a variable of σ is called among the inputs."""
        return f"σ({variable})" if variable in self.free else variable

    def given(self, values: Mapping[str, int]) -> dict[str, int]:
        """The inputs for which these values of the unknowns stand. An unassigned variable is left out."""
        absent = {self.label(name) for name in self.state if values.get(absence(name))}
        return {name: values[name] for name in self.names if name not in absent}

    def adopt(self, error: ProgramError) -> None:
        """Make an input of the name that `error` found unbound, if it is a free variable and not yet one."""
        name = error.details.get("name") if error.kind == UNBOUND else None
        if type(name) is str and name in self.mentioned and self._is_open(name) and name not in self.free:
            self.free = sorted([*self.free, name])
            raise MoreInputs

    def outset(self, path: Path, values: Mapping[str, Any], name: Any, default: Any) -> Any:
        """`σ.get(name, default)` as the programs start. A variable that they do not name is no input."""
        first = self._language.store.get(name, _MISSING)
        if type(name) is not str or name not in self._words:
            return default if first is _MISSING else first
        if first is not _MISSING and (self._predefined or type(first) is not int):
            return first
        if name not in self.state:
            self.state = sorted([*self.state, name])
            raise MoreInputs
        value, absent = values[self.label(name)], values[absence(name)]
        if first is not _MISSING or type(absent) is not Symbol or type(sample_of(default)) is not int:
            return value if absent == 0 else default if first is _MISSING else first
        total = path.algebra.either(equality(absent, 0), sum_of(value), sum_of(default))  # with no branch
        return number(path, total, sample_of(default if sample_of(absent) else value))

    def bound(self, values: Mapping[str, Any]) -> tuple[Env, Store]:
        """The ρ and σ in which the programs start with these inputs."""
        ρ, σ = self._bound(
            {name: values[name] for name in self.free if name in values}, bool(self._by_location)
        )
        for name in self.state:
            σ = σ.assign(name, values[self.label(name)]) if self.label(name) in values else σ
        return ρ, σ

    def goal(self, program: Term, ρ: Env, σ: Store) -> Premise:
        judgment, subject, _, _ = self._language.goal(program, σ)
        return judgment, subject, self._language.main.first_context(ρ), σ

    def public(self) -> dict[int, str]:
        """The cells that are there before the programs start, which whatever is around them may reach, by name."""
        ρ, σ = self.bound(dict.fromkeys(self.free, 0))
        named = {denoted.index: name for name, denoted in bindings(ρ) if isinstance(denoted, Loc)}
        return {index: named.get(index, f"location {index}") for index in extent(σ)}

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
        likely = any(isinstance(denoted, Loc) for denoted in self._top.values())
        for by_location in (likely, not likely) if _starts_in_env(self._language.main) else ():
            ρ, σ = self._bound({" ": _PROBE}, by_location)
            for rule in self._variables:
                goal = rule.judgment, rule.form(" "), rule.judgment.first_context(ρ), σ  # type: ignore[call-arg]
                try:
                    if same(evaluate(self._language, goal, Limits(steps=100))[0], _PROBE):
                        self.reading = rule
                        return by_location
                except (ProgramError, LimitReached, RuleBug):
                    continue
        return None


def absence(variable: str) -> str:
    return f"{variable} is unassigned"


def _starts_in_env(main: Judgment) -> bool:
    ρ = Env()
    return any(one is ρ for one in unpacked(main.first_context(ρ), len(main.given)))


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

"""Running a program, and noting what each use of a rule did."""

from collections.abc import Collection
from itertools import islice
from types import GeneratorType
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import EXITS, Exit, LimitReached, ProgramError
from rhosigma.judgments.judgment import Derivation, RuleFunction, unpacked
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Seq, field_types, same
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, extent, output, printed, variables
from rhosigma.judgments.terms import Name, Term
from rhosigma.properties.search.infer.harness import outcome_of

WRITES, PRINTS, ALLOCATES, READS, LOOKS_UP, RAISES = BEHAVIOURS = 1, 2, 4, 8, 16, 32
"""What a use of a rule may do, itself or through its premises, as bits."""
_CELLS = 200
_ROUNDS = 6
"""A run is given up once it has come to one term more often than this."""
_STEPS, _SMALL_STEPS = 120, 300


class Use:
    """One use of a rule. It ends with `value` or `exit`, and leaves the store `after`; or it never ended."""

    __slots__ = ("after", "context", "does", "exit", "premises", "rule", "sort", "subject", "value")

    def __init__(self, rule: Rule, subject: Any, context: Any, does: int) -> None:
        self.rule, self.subject, self.context, self.does = rule, subject, context, does
        self.premises: list[Use] = []
        self.exit: Exit | None = None
        self.value: Any = None
        self.after: Any = None
        self.sort: Any = None
        """A rough class of its ending."""

    def turns(self, most: int) -> tuple[str | int, ...]:
        """For each of its first premises, the field that that is about, or else its position."""
        if not self.premises:
            return ()
        fields = {id(getattr(self.subject, field)): field for field in self.subject._fields}
        return tuple([fields.get(id(use.subject), n) for n, use in enumerate(self.premises[:most])])

    def operands(self) -> list["Use"]:
        """The nearest uses beneath it that are about a term, and not about a list or a function."""
        found, todo = [], self.premises[::-1]
        while todo:
            if isinstance((use := todo.pop()).subject, Term):
                found.append(use)
            else:
                todo += use.premises[::-1]
        return found


class Run(NamedTuple):
    """`uses` are in the order in which they ended. At a limit, some are still `waiting`."""

    outcome: Outcome
    uses: list[Use]
    waiting: list[Use]

    @property
    def ok(self) -> bool:
        return self.outcome.status == "value"


class Watcher:
    """Runs programs briefly, and watches the rules that have these `keys`, or else all."""

    def __init__(self, language: Language, keys: Collection[Any] | None = None) -> None:
        self.language = language
        self.limits = Limits(steps=_STEPS if language.main.final is None else _SMALL_STEPS)
        self._open: list[Use] = []
        self._ended: list[Use] = []
        self._visits: dict[int, int] = {}
        self._table = language.functions | {
            rule.key: self._watched(rule, language.functions[rule.key])
            for rule in language.rules
            if keys is None or rule.key in keys
        }

    def run(self, program: Term) -> Run:
        self._open, self._ended, self._visits = [], [], {}
        return Run(outcome_of(self.language, program, self._table, self.limits), self._ended, self._open)

    def _watched(self, rule: Rule, function: RuleFunction) -> RuleFunction:
        named, judgment = rule.mentions.names, rule.judgment
        own = READS * reads(rule) | LOOKS_UP * bool(named & {"lookup", "has"})
        counted, start = issubclass(rule.form, Term), self.language.env
        names = [field for field, hint in field_types(rule.form).items() if hint is Name] if counted else []

        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            use, waiting = Use(rule, subject, context, own), self._open
            if names and own and all(start.has(getattr(subject, field)) for field in names):
                use.does &= ~LOOKS_UP  # that name is bound anywhere
            if counted:
                visits = self._visits[id(subject)] = self._visits.get(id(subject), 0) + 1
                if visits > _ROUNDS:
                    raise LimitReached("steps", "it may be in a loop")
            if waiting:
                waiting[-1].premises.append(use)
            waiting.append(use)
            try:
                out = function(subject, context, σ)
                if type(out) is GeneratorType:
                    out = yield from out
                if type(out) is tuple and len(out) == 4:
                    out = yield out
            except EXITS as exit:
                use.exit, use.value = exit, getattr(exit, "value", None)
                use.sort = exit.kind if isinstance(exit, ProgramError) else type(exit)
                use.does |= 0 if isinstance(exit, ProgramError) else RAISES
                last = use.premises[-1].after if use.premises else σ
                self._end(use, σ, last if exit.store is None else exit.store)
                raise
            if type(out) is tuple and len(out) == 2:
                use.value, use.sort = out[0], _sort(out[0])
                if not judgment.gives_store and _changes_a_table(rule, context, out[0]):
                    use.does |= WRITES
                self._end(use, σ, out[1])
            return out  # type: ignore[no-any-return]

        return application

    def _end(self, use: Use, before: Store, after: Any) -> None:
        use.after = after if isinstance(after, Store) else before
        use.does |= unlike(before, use.after)
        self._open.pop()
        self._ended.append(use)
        if self._open:
            self._open[-1].does |= use.does & (READS | LOOKS_UP)


def reads(rule: Rule) -> bool:
    return not rule.mentions.names.isdisjoint(("read", "get"))


def _sort(value: Any) -> Any:
    kind = type(value)
    if kind is bool:
        return value
    return (Seq, _sort(value.first) if value else None) if isinstance(value, Seq) else kind


def _changes_a_table(rule: Rule, context: Any, value: Any) -> bool:
    """A state may be an environment that is taken and given."""
    judgment = rule.judgment
    given = unpacked(context, len(judgment.given))
    return any(type(x) is Env and x not in given for x in unpacked(value, len(judgment.results)))


def unlike(σ1: Store, σ2: Store) -> int:
    """What it would take to make one of these stores from the other."""
    if σ1 is σ2:
        return 0
    pairs = islice(zip(cells(σ1), cells(σ2), strict=False), _CELLS) if extent(σ1) else ()
    written = variables(σ1) is not variables(σ2) and variables(σ1) != variables(σ2)
    written = written or any(x is not y and not same(x, y) for (_, x), (_, y) in pairs)
    first, second = ([], []) if printed(σ1) is printed(σ2) else (output(σ1), output(σ2))
    prints = len(first) != len(second) or not all(map(same, first, second))
    return WRITES * written | PRINTS * prints | ALLOCATES * (extent(σ1) != extent(σ2))

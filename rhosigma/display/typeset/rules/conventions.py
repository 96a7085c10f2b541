"""What holds across a language's rules, and so is said once: the letter of each category, and what judgments give."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any

from rhosigma.display.typeset.page.judgments import letter_of
from rhosigma.display.typeset.rules.facts import class_word, split
from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.judgment import Judgment, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import new_store
from rhosigma.judgments.terms import Category, Term, belongs, subject_types
from rhosigma.judgments.tracing.objects import annotations
from rhosigma.judgments.tracing.paths import COMPARISONS, Concluded, Exited, Expr, Path, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Value
from rhosigma.semantics.syntax.categories import noun, wanted_categories

_KEPT = frozenset("exvnlρσ")
"""These letters mean the same in every language."""
_STAND_INS = {"b": ("t", "bool"), "a": ("f", "field"), "s": ("str",), "t": ("table",), "f": ("fun",)}
_ROOTS = (Term, Category, Value, Node, object)


@lru_cache(maxsize=8)
def conventions_of(language: Language) -> "Conventions":
    return Conventions(language, language.rules)


class Conventions:
    """Each fact is worked out when it is first needed, since that reads every rule that it concerns."""

    def __init__(self, language: Language | None, rules: Sequence[Rule]) -> None:
        self.language = language
        self.templates = language.syntax.templates if language else {}
        self.rules = [rule for rule in rules if not rule.supplied]
        self.declared = [rule for rule in self.rules if rule.judgment.declared]

    def letter(self, sort: Any) -> str | None:
        """The letter of the category that a class of terms or values is in."""
        bases = sort.__mro__ if isinstance(sort, type) else ()
        fitting = (x for x in bases if x in self.categories and (x is not Term or belongs(sort, Term)))
        return next(map(self.categories.get, fitting), None)

    def free(self, letter: str) -> str:
        """One of the usual letters, or a stand-in if a category has taken it."""
        if letter not in self.categories.values():
            return letter
        return next((x for x in _STAND_INS.get(letter, ()) if x not in self.categories.values()), letter)

    @cached_property
    def categories(self) -> dict[type, str]:
        """A category has the letter that judgments give their subjects or their results, or else its initial."""
        start = self.language.syntax.start if self.language else Term
        wanted = wanted_categories(self.templates, start)
        found: dict[type, str] = {Term: "e"} if any(one.judgment is value_of for one in self.rules) else {}
        about: dict[Judgment, set[type]] = {}
        for rule in self.declared:
            own = [x for x in rule.form.__mro__ if x in wanted and belongs(rule.form, x)]
            about.setdefault(rule.judgment, set()).update(own[:1])
        for judgment, kinds in sorted(about.items(), key=lambda pair: len(pair[1])):
            letter = letter_of(judgment.takes[0])
            for kind in kinds if len(kinds) == 1 else kinds & {start}:
                if letter not in found.values():
                    found.setdefault(kind, letter)
        subjects = set(found.values())
        for name, made in self._results():
            letter = letter_of(name)
            if made.op == "new" and letter not in _KEPT | subjects and issubclass(made.args[0], Term | Value):
                found = {
                    x: letter for x in made.args[0].__mro__ if x not in _ROOTS and not _among(x, found)
                } | found
        for kind in wanted:
            if kind not in found and kind is not Term:
                initial = kind.__name__[0].lower()
                free = self.declared and initial not in (_KEPT - {"e"}) | set(found.values())
                found[kind] = initial if free else class_word(kind)
        return found

    def _results(self) -> Iterator[tuple[str, Expr]]:
        for rule in self.declared:
            names = rule.judgment.results
            for path in _paths(rule):
                if isinstance(path.end, Concluded):
                    yield from zip(names, split(path.end.value, len(names)), strict=True)

    @cached_property
    def booleans(self) -> frozenset[Judgment]:
        """The declared judgments that give nothing but booleans."""
        rules = [rule for rule in self.declared if len(rule.judgment.results) == 1]
        found = {rule.judgment for rule in rules}
        while out := {x.judgment for x in rules if x.judgment in found and not _gives_boolean(x, found)}:
            found -= out
        return frozenset(found)

    @cached_property
    def default(self) -> Expr | None:
        """What a variable of σ reads as before it is assigned, if that is one constant in every rule."""
        reading = (rule for rule in self.rules if "get" in rule.mentions.names)
        found = {got.expr.args[2] for rule in reading for path in _paths(rule) for got in path.did("get")}
        return next((one for one in found if one.op == "const"), None) if len(found) == 1 else None

    @cached_property
    def bare_exits(self) -> frozenset[type]:
        """The abrupt completions that are never raised with a value."""
        ends = [path.end for rule in self.rules for path in _paths(rule) if isinstance(path.end, Exited)]
        raised = [(end.kind, end.value.args[1:] == (None,)) for end in ends if isinstance(end.kind, type)]
        return frozenset(kind for kind, _ in raised if (kind, False) not in raised)

    @cached_property
    def meanings(self) -> dict[str, str]:
        """What the language's own letters range over."""
        found: dict[str, str] = {}
        for kind, letter in sorted(self.categories.items(), key=lambda pair: len(pair[0].__mro__)):
            if issubclass(kind, Term) and kind is not Term and kind.__subclasses__():
                found.setdefault(letter, _plural(noun(kind).partition(" ")[2]))
            elif kind is Term:
                found.setdefault(letter, "expressions" if letter == "e" else "terms")
        for judgment in dict.fromkeys(rule.judgment for rule in self.declared):
            start = judgment.inputs(None, judgment.first_context(EMPTY_ENV), new_store())
            roles = {x: "environments" if isinstance(start[x], Env) else "inputs" for x in start}
            roles |= dict.fromkeys(judgment.results, "results")
            for name, role in roles.items():
                if letter_of(name) not in _KEPT:
                    is_boolean = role == "results" and judgment in self.booleans
                    found.setdefault(
                        letter_of(name), "booleans" if is_boolean else f"{role} of {judgment.name}"
                    )
        return found


def _among(kind: type, categories: dict[type, str]) -> bool:
    return any(issubclass(kind, other) for other in categories if other is not Term)


def _plural(words: str) -> str:
    return words + ("es" if words.endswith(("s", "x", "ch", "sh")) else "s")


def _paths(rule: Rule) -> Sequence[Path]:
    with suppress(Untraceable):
        return trace(rule).paths
    return ()


def _gives_boolean(rule: Rule, supposed: set[Judgment]) -> bool:
    def is_boolean(value: Expr, path: Path) -> bool:
        op, args = value.op, value.args
        checks = (did.expr.args for did in path.did("check"))
        return (
            op in (*COMPARISONS, "truth", "is", "holds", "has")
            or (op == "const" and args[0] is bool)
            or (op == "var" and subject_types(rule.form).get(args[0].removeprefix("e.")) is bool)
            or (op == "result" and args[0].args[0] in supposed)
            or (op == "call" and annotations(args[0].function).get("return") is bool)
            or any(checked is value and kind.types == (bool,) for kind, checked in checks)
        )

    paths = _paths(rule)
    return bool(paths) and all(is_boolean(x.end.value, x) for x in paths if isinstance(x.end, Concluded))

"""What a context can do in a language, and whether the game has a move for all of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rhosigma.judgments.environment import Procedure, bindings
from rhosigma.judgments.errors import Abrupt
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import field_types, fields, item_type, walk
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import cells
from rhosigma.judgments.terms import is_term_type
from rhosigma.judgments.tracing.paths import CELL_UPDATES, Assumed, Concluded, Exited, Expr, Path
from rhosigma.judgments.values import Block, Loc, Value
from rhosigma.properties.addresses import is_threaded, known_classes
from rhosigma.properties.equiv.contexts.reading.binders import paths_of
from rhosigma.properties.equiv.contexts.reading.code import code_of, uses
from rhosigma.properties.equiv.scope import is_lexical
from rhosigma.properties.orders.analyse.caching import until_a_rule_changes
from rhosigma.properties.orders.analyse.store_use import store_use

SCALARS = (int, bool, str, Fraction, float)


@dataclass(frozen=True)
class Powers:
    """`classes` are those of the values that the rules make, and `exits` those that one rule raises and one catches.

    In a `pure` language no rule changes σ or catches, so a function answers one question in one way.
    With `fresh_parameters`, a parameter is always a new location that the caller never sees. With `listed`, a
    function has a list of parameters. With `passes_lookups`, whatever a variable denotes may be passed on as it is.
    The `owners` are the classes whose locations are always allocated for the one value. The rules in `spreading`
    allocate several cells at once that have nothing to do with each other, and those in `adjoining` allocate a
    block a cell at a time. An `obstacle` says why no play of the game amounts to a proof.
    """

    classes: tuple[type, ...]
    exits: tuple[type[Abrupt], ...]
    lexical: bool
    pure: bool
    fresh_parameters: bool
    listed: bool
    passes_lookups: bool
    owners: frozenset[type]
    spreading: frozenset[Rule]
    adjoining: frozenset[Rule]
    obstacle: str


@until_a_rule_changes
def powers_of(language: Language) -> Powers:
    paths = [(rule, path) for rule in language.rules for path in paths_of(rule) or ()]
    steps = [(rule, path, user, at) for rule, path in paths for user, at in uses(path)]
    made = {part for _, _, user, at in steps if (part := user.args[at]).op == "new"}
    given = [x for _, x in (*bindings(language.env), *cells(language.store))]
    given += [user.args[at].args[1] for _, _, user, at in steps if user.args[at].op == "const"]
    present = {type(x) for one in given for x in walk(one)}
    kinds = {part.args[0] for part in made} | present
    kinds |= {Loc for _, _, user, at in steps if user.args[at].op == "fresh"}
    kinds |= {Procedure for _, _, user, _ in steps if user.op == "bind_recursive"}
    classes = sorted((kind for kind in kinds if issubclass(kind, Value)), key=lambda kind: kind.__name__)
    raised: set[Any] = {
        end.kind for _, path in paths if isinstance(end := path.end, Exited) and isinstance(end.kind, type)
    }
    opening = _Opening([kind for kind in classes if code_of(kind)])
    for step in steps:
        opening.note(*step)
    lexical, caught = is_lexical(language), store_use(language).caught
    return Powers(
        tuple(classes),
        tuple(sorted((kind for kind in raised if issubclass(kind, caught)), key=lambda kind: kind.__name__)),
        lexical,
        not (store_use(language).has_effects or caught),
        opening.fresh,
        opening.listed,
        any(_passes_lookup(*step[1:]) for step in steps),
        frozenset(kind for kind in classes if kind not in present and _owns_its_cells(kind, steps)),
        frozenset(rule for rule, _, user, _ in steps if user.op == "row"),
        frozenset(rule for rule, path in paths if _builds_a_block(path)),
        next(_obstacles(language, paths, classes, opening.stray, lexical), ""),
    )


def _obstacles(
    language: Language, paths: list[tuple[Rule, Path]], classes: list[type], stray: str, lexical: bool
) -> Iterator[str]:
    use = store_use(language)
    yield from (f"rule {rule.name} cannot be read in full" for rule in language.rules if not paths_of(rule))
    if stray:
        yield f"rule {stray} does more with a function than run it in its own environment"
    if not lexical:
        yield "a rule may make up a name or code, compare functions, or look into a function's environment"
    for rule, path in paths:
        if not is_threaded(path):
            yield f"rule {rule.name} may go back to an older store"
        if path.did("release", "get", "assign"):
            yield f"rule {rule.name} frees locations or keeps variables in σ"
    if use.sees_addresses:
        yield "a rule may see the address of a location"
    if not all(issubclass(kind, Abrupt) for kind in use.caught):
        yield "a rule catches errors"
    for kind in classes:
        code = code_of(kind)
        has_terms = any(is_term_type(item_type(hint) or hint) for hint in field_types(kind).values())
        if has_terms and not (code and set(fields(kind)) <= set(code)):
            yield f"a {kind.__name__} holds code, and is not just parameters, a body and an environment"


class _Opening:
    """Checks that the parts of a function are used only to run its body, in its environment, on its parameters."""

    def __init__(self, classes: list[type]) -> None:
        self._classes = classes
        self.stray = ""
        self.fresh = True
        self.listed = False

    def note(self, rule: Rule, path: Path, user: Expr, at: int) -> None:
        owner, role = self._part(rule, user.args[at])
        if not role or (user.op == "new" and user.args[0] is rule.form and self._is_subject(rule, user)):
            return
        if role == "params" and user.op == "length":
            return
        if user.op == "ask" and user.args[0] is value_of and at in (1, 2):
            body, scope = (self._part(rule, x) for x in user.args[1:3])
            if body == (owner, "body") and scope == (owner, "scope"):
                self.fresh &= _is_fresh(user, path)
                self.listed |= user.args[2].op == "bind_all"
                return
            if body == (owner, "body") and scope == (owner, "env") and self._is_thunk(rule, path, owner):
                return
        elif at in (0, 1) and self._part(rule, user) == (owner, "scope"):
            return
        self.stray = self.stray or rule.name

    def _part(self, rule: Rule, expr: Expr) -> tuple[Any, str]:
        """Of which function it is the `body`, `env` or `params`; or the `scope`, which is its env with its params."""
        if expr.op in ("bind", "bind_all"):
            (owner, env), params = self._part(rule, expr.args[0]), self._part(rule, expr.args[1])
            return (owner, "scope") if env == "env" and params == (owner, "params") else (None, "")
        if expr.op == "var" and code_of(rule.form):
            owner, name, classes = None, expr.args[0].removeprefix("e."), [rule.form]
        elif expr.op == "field":
            (owner, name), classes = expr.args, self._classes
        else:
            return None, ""
        codes = filter(None, map(code_of, classes))
        return owner, next((role for code in codes for role, at in code._asdict().items() if at == name), "")

    def _is_subject(self, rule: Rule, made: Expr) -> bool:
        return made.args[1:] == tuple(Expr("var", f"e.{name}") for name in fields(rule.form))

    def _is_thunk(self, rule: Rule, path: Path, owner: Expr | None) -> bool:
        bounds = [(rule.form,)] if owner is None else list(known_classes(owner, path))
        possible = [code_of(k) for k in self._classes if all(issubclass(k, allowed) for allowed in bounds)]
        return not any(code and code.params for code in possible)


def _is_fresh(ask: Expr, path: Path) -> bool:
    """Does the rule end with this premise, whose parameters are cells that it has just allocated?"""
    denoted, σ = ask.args[2].args[2], ask.args[3]
    start = denoted.args[0] if denoted.op == "row" else denoted
    last = isinstance(path.end, Concluded) and path.end.tail and path.end.value.args[0] is ask
    if not (last and σ.op in ("allocate", "allocate_row") and start is Expr("fresh", σ.args[0])):
        return False
    return start not in σ.walk()


def _builds_a_block(path: Path) -> bool:
    made = [user.args[0] for user, _ in uses(path) if user.op == "new"]
    has_row = any(user.op == "row" for user, _ in uses(path))
    return any(issubclass(kind, Block) for kind in made) and len(path.did(*CELL_UPDATES)) > 1 and not has_row


def _passes_lookup(path: Path, user: Expr, at: int) -> bool:
    found = user.args[at]
    handed_on = user.op in ("end", "new", "tuple", "append", "bind") or (user.op == "ask" and at == 2)
    tested = Expr("is", found, Procedure)
    excluded = any(isinstance(x, Assumed) and x.condition is tested and not x.truth for x in path.events)
    return found.op == "lookup" and handed_on and not excluded


def _owns_its_cells(kind: Any, steps: list[tuple[Rule, Path, Expr, int]]) -> bool:
    """Is each location in such a value allocated as the value is made, and put in no other value then?"""
    places = [at for at, hint in enumerate(field_types(kind).values(), 1) if hint is Loc]
    made = [(path, user) for _, path, user, _ in steps if user.op == "new" and user.args[0] is kind]
    return bool(places and made) and all(
        new.args[at].op == "fresh"
        and [one for one in uses(path) if one[0].op == "new" and one[0].args[one[1]] is new.args[at]]
        == [(new, at)]
        for path, new in made
        for at in places
    )

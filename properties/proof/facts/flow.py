"""Which classes of value can be at each place of a language: in each field, ρ, σ, subject and result.

It is the least solution of what the rules do with the programs that can be written. Lists, tuples and environments are
told apart by where they are made, so that a record's table may hold locations while ρ holds values.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import copy
from fractions import Fraction
from itertools import islice, product
from typing import Any, TypeAlias

from rhosigma.judgments.environment import Env, Procedure, bindings
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, Empty, Node, Seq, field_types, fields, item_type, parts
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.store import cells, variables
from rhosigma.judgments.syntax import repeats
from rhosigma.judgments.terms import belongs, is_term_type
from rhosigma.judgments.tracing.iteration import AS_TUPLE, UNPACK
from rhosigma.judgments.tracing.objects import NUMBERS, SCALARS, classes, family
from rhosigma.judgments.tracing.operations import OPERATORS
from rhosigma.judgments.tracing.paths import (
    COMPARISONS,
    Assumed,
    Concluded,
    Did,
    Exited,
    Expr,
    Looped,
    Path,
    Trace,
)
from rhosigma.judgments.tracing.purity import exotic
from rhosigma.judgments.tracing.tracer import primitive_trace
from rhosigma.judgments.values import Loc

Atom: TypeAlias = tuple[type, Any]
"""A class, and where its instances are made if that tells them apart."""
Shape: TypeAlias = set[Atom]
Key: TypeAlias = tuple[Any, type]
Unit: TypeAlias = tuple[Any, Trace]
"""A trace, with the key of its rule; or with the annotations of its inputs, if it is that of a schema."""
UNSEEN = "unseen"
ANY: Atom = object, UNSEEN
"""Whatever a rule or primitive that cannot be read gives."""
_SAMPLES = {int: 3, bool: True, float: 0.5, Fraction: Fraction(1, 2), str: "a"}
_LEAVES = ("var", "result", "read", "get", "lookup", "field", "item", "call", "carried")


class Flow:
    def __init__(self, language: Language, units: Iterable[Unit], unread: Iterable[Key]) -> None:
        self._language, self._units = language, list(units)
        self._at: dict[object, Shape] = defaultdict(set)
        self._primitives: set[Primitive] = set()
        self.asked: dict[tuple[Any, Expr], Shape] = {}
        """For a rule's key and a premise that some run of it comes to, what the subject can be."""
        self.trusts = False
        """Is something that cannot be read taken to make values whose fields hold what they declare?"""
        for form in language.syntax.templates:
            least = {
                name: n
                for names, n in repeats(language.syntax, form, in_every_spelling=True)
                for name in names
            }
            for name, hint in field_types(form).items():
                written = self._declared(hint, (form, name))
                self._add(((form, None), name), written - {(Empty, None)} if least.get(name) else written)
        for entry in language.entries:
            judgment, subject, context, _ = entry.goal(None, language.store)
            programs = self._declared(language.syntax.start, None)
            if subject is not None:
                programs = self._made((type(subject), None), fields(type(subject)), [programs])
            self._ask(judgment, programs, self._of(context))
        self._add("variables", self.items(self._of(variables(language.store))))
        self._add("cells", {atom for _, held in cells(language.store) for atom in self._of(held)})
        self._add(((Loc, None), "index"), {(int, None)})
        for key in unread:
            self.trusts = True
            self._add(("result", key), {ANY})
            for place in ("cells", "variables", ("thrown", None)):
                self._add(place, {ANY})
        self._solve()

    def extended(self, units: Iterable[Unit]) -> "Flow":
        """The flow with these traces too. It only grows, so it starts from this one."""
        more = copy(self)
        more._units, more._primitives = [*units, *self._units], set(self._primitives)
        more._at = defaultdict(set, {place: set(shape) for place, shape in self._at.items()})
        more.asked = {ask: set(shape) for ask, shape in self.asked.items()}
        more._solve(first=len(more._units) - len(self._units))
        return more

    def _solve(self, first: int | None = None) -> None:
        """If the `first` so many units add nothing, the others have nothing to add either."""
        self._grew = True
        while self._grew:
            self._grew = False
            for key, traced in islice(self._units, first):
                for path in traced.paths:
                    list(self.along(key, traced, path))
            first = None

    def reaches(self, key: Key) -> bool:
        return bool(self._at["subject", key])

    def at(self, *place: object) -> Shape:
        """What can be at a place: the `subject` or `result` of a rule's key; `variables`; `output`."""
        return set(self._at.get(place if len(place) > 1 else place[0], ()))

    def classes(self) -> list[type]:
        """Of all that can be anywhere."""
        found = {kind for shape in self._at.values() for kind, _ in shape}
        return sorted(found, key=lambda kind: (kind.__module__, kind.__qualname__))

    def subjects_of(self, judgment: object) -> list[type]:
        """The classes of all that it can be asked about, whether or not they have a rule."""
        return [kind for kind in self.classes() if self.at("subject", (judgment, kind))]

    def along(self, key: Any, traced: Trace, path: Path) -> Iterator[tuple[int, Expr, Shape]]:
        """How many steps have passed, and what some expression can then be. It stops where no run goes on."""
        known, steps = self._inputs(key, traced), path.steps()
        yield from ((0, expr, shape) for expr, shape in list(known.items()))
        for passed, step in enumerate(steps, 1):
            if not all(known.values()):
                return
            if isinstance(step, Did) and step.expr.op == "ask":
                self.asked.setdefault((key, step.expr), set()).update(self.shape(step.expr.args[1], known))
            for expr in self._step(step, known):
                yield passed, expr, known[expr]
        if all(known.values()) and isinstance(path.end, Concluded):
            self._add(("result", key), self.shape(path.end.value, known))
        elif all(known.values()) and isinstance(path.end, Exited) and not isinstance(path.end.kind, str):
            caught = {step.expr: step.caught for step in path.did("ask")}
            kind = path.end.kind if isinstance(path.end.kind, type) else caught[path.end.kind]
            if path.end.value is not Expr("result", path.end.kind):  # else it only passes through
                self._add(("thrown", kind), self.shape(path.end.value, known))
        elif all(known.values()) and isinstance(path.end, Looped):
            for n, value in enumerate(path.end.values):
                self._add(Expr("carried", path.end.loop, n), self.shape(value, known))

    def _inputs(self, key: Any, traced: Trace) -> dict[Expr, Shape]:
        if isinstance(key, Primitive):
            return {x: set(self._at[key, n]) for n, x in enumerate(traced.inputs[:-1])}
        if isinstance(key[0], str):
            return {x: self._given(hint) for x, hint in zip(traced.inputs[:-1], key[1:], strict=True)}
        subjects = self._at["subject", key]
        known = {
            x: self.field(subjects, name)
            for name, x in zip(fields(key[1]), traced.inputs[0].args[1:], strict=True)
        }
        return known | {traced.inputs[1]: set(self._at["context", key])}

    def _given(self, hint: Any) -> Shape:
        """What a schema's metavariable can stand for: `Env` is the context of `main`, and `Any` is a value."""
        if hint not in (Env, Any):
            return {(int, None)} if hint is int else self._declared(hint, hint)
        keys = [key for key in self._language.by_key if key[0] is self._language.main]
        return {atom for key in keys for atom in self._at["context" if hint is Env else "result", key]}

    def _step(self, step: Did | Assumed, known: dict[Expr, Shape]) -> list[Expr]:
        """Do what the step does, and give the expressions of which more is known after it."""
        expr = step.expr if isinstance(step, Did) else step.condition
        op, args = expr.op, expr.args
        if op in ("check", "holds", "is", "truth"):
            tested = args[op in ("check", "holds")]
            known[tested] = self._narrowed(
                self.shape(tested, known), expr, isinstance(step, Did) or step.truth
            )
            return [tested] if not known[tested] else []
        if isinstance(step, Assumed):
            return []
        made = [expr]
        if op == "ask":
            results = self._ask(args[0], *(self.shape(x, known) for x in args[1:3]))
            if step.caught is ProgramError:
                return []
            known[Expr("result", expr)] = self._thrown(step.caught) if step.caught else results
            return [Expr("result", expr)]
        if op == "loop":
            made = [Expr("carried", expr, n) for n in range(len(args) - 2)]
            for carried, first in zip(made, args[2:], strict=True):
                self._add(carried, self.shape(first, known))
        elif op in ("assign", "emit"):
            self._add("variables" if op == "assign" else "output", self.shape(args[-1], known))
        elif op in ("write", "allocate", "allocate_fill", "allocate_row"):
            held = self.shape(args[-1], known)
            self._add("cells", self.items(held) if op == "allocate_row" else held)
        made = [x for x in made if x.op in (*_LEAVES, *OPERATORS)]
        known |= {x: self.shape(x, known) for x in made}
        return made

    def _thrown(self, caught: type) -> Shape:
        """What an abrupt completion of this class can carry. One that is raised again may be of a subclass."""
        places = [x for x in self._at if type(x) is tuple and x[0] == "thrown"]
        near = [x for x in places if x[1] is None or issubclass(x[1], caught) or issubclass(caught, x[1])]
        return {atom for place in near for atom in self._at[place]}

    def _ask(self, judgment: Any, subjects: Shape, contexts: Shape) -> Shape:
        if ANY in subjects:
            self.trusts = True
            subjects = subjects | {
                (form, UNSEEN) for asked, form in self._language.by_key if asked is judgment
            }
        for atom in subjects:
            self._add(("subject", (judgment, atom[0])), {atom})
            self._add(("context", (judgment, atom[0])), contexts)
        return {atom for kind, _ in subjects for atom in self._at["result", (judgment, kind)]}

    def _narrowed(self, shape: Shape, test: Expr, truth: bool) -> Shape:
        if test.op == "truth":
            return {atom for atom in shape if atom[0] not in ((Empty, type(None)) if truth else (Cons,))}
        kinds = test.args[1:] if test.op == "is" else test.args[0].types
        passing = [
            one
            for kind in kinds
            for one in (family(kind) if test.op == "is" or issubclass(kind, Node) else [kind])
        ]
        kept = {atom for atom in shape if atom is not ANY and (atom[0] in passing) == truth}
        if ANY in shape:
            kept |= {(kind, None if kind in SCALARS else UNSEEN) for kind in passing} if truth else {ANY}
        return kept | {ANY} if any(kind in exotic() for kind, _ in kept) else kept

    def shape(self, expr: Expr, known: dict[Expr, Shape]) -> Shape:
        if expr in known:
            return known[expr]
        op, args = expr.op, expr.args
        if op in ("read", "carried"):
            return set(self._at["cells" if op == "read" else expr])
        if op in ("get", "kind"):
            return self._at["variables"] | self.shape(args[2], known) if op == "get" else {(str, None)}
        if op in ("fresh", "row"):
            return {(Loc, None)} if op == "fresh" else self._list("row", {(Loc, None)})
        given = [self.shape(arg, known) for arg in args if isinstance(arg, Expr)]
        if op in (*COMPARISONS, "has", "length", "plus"):
            return {(int if op == "length" else Loc if op == "plus" else bool, None)}
        if op in OPERATORS:
            return {one for atoms in product(*given) for one in _computed(op, atoms)}
        match op:
            case "const":
                return self._of(args[1]) if args[0] is Env else {(args[0], None)}
            case "new":
                return self._made((args[0], expr if args[0] is Cons else None), fields(args[0]), given)
            case "tuple":
                self._add(((tuple, expr), "held"), set().union(*given))
                return self._made((tuple, expr), range(len(given)), given)
            case "field":
                return self.field(given[0], args[1])
            case "item":
                placed = {atom for atom in given[0] if atom[0] is tuple and self._at[atom, args[1]]}
                return self.items(given[0] - placed).union(*(self._at[atom, args[1]] for atom in placed))
            case "lookup":
                return self.items({atom for atom in given[0] if atom[0] in (Env, object)})
            case "append" | "slice":
                return self._list(expr, self.items(given[0]).union(*given[1:]))
            case "call":
                return self._call(expr, given)
            case "bind_recursive":
                held = self._made(
                    (Procedure, None), fields(Procedure), [*map(self.items, given[2:]), {(Env, expr)}]
                )
            case _:
                held = given[-1] if op == "bind" else self.items(given[-1])
        return self._made((Env, expr), ["held"], [self.items(given[0]) | held])

    def _call(self, expr: Expr, given: list[Shape]) -> Shape:
        primitive = expr.args[0]
        if primitive in (AS_TUPLE, UNPACK):
            return self._made((tuple, expr), ["held"], [self.items(given[0])])
        takes = zip(given, primitive.takes or (), strict=False)
        fits = all(kinds is None or all(issubclass(k, kinds) for k, _ in shape) for shape, kinds in takes)
        if primitive.gives and primitive.takes is not None and fits:
            return self._declared(primitive.gives, UNSEEN)
        if not (traced := primitive_trace(primitive, len(given))):
            return {ANY}
        if primitive not in self._primitives:
            self._primitives.add(primitive)
            self._units.append((primitive, traced))
            self._grew = True
        for n, shape in enumerate(given):
            self._add((primitive, n), shape)
        return set(self._at["result", primitive])

    def field(self, shape: Shape, name: str) -> Shape:
        found: Shape = set()
        for atom in list(shape):
            kind, site = atom
            if issubclass(kind, Node) and name in fields(kind):
                self.trusts |= site == UNSEEN
                hint = (
                    {"first": Any, "rest": Seq}[name]
                    if kind is Cons
                    else field_types(kind)[name]
                    if site == UNSEEN
                    else None
                )
                found |= (
                    self._declared(hint, UNSEEN) | self._at[(kind, None), name]
                    if site == UNSEEN
                    else self._at[atom, name]
                )
            elif name in fields(Cons) and not issubclass(kind, (Node, Env, *NUMBERS)):
                found.add(ANY)  # a loop takes what was declared a `Seq` for one, whatever sequence it is
            elif atom is ANY or hasattr(kind, name):
                constant = getattr(_SAMPLES.get(kind, kind), name, ANY)
                found.add((type(constant), None) if type(constant) in SCALARS else ANY)
        return found

    def items(self, shape: Shape) -> Shape:
        """What the lists, tuples, strings and environments in `shape` hold."""
        found, todo = set(), list(shape)
        for atom in todo:
            if atom[0] is Cons:
                found |= self.field({atom}, "first")
                todo += self.field({atom}, "rest").difference(todo)
            else:
                found |= (
                    {ANY}
                    if atom[1] == UNSEEN and atom[0] is not Empty
                    else {atom}
                    if atom[0] is str
                    else self._at[atom, "held"]
                )
        return found

    def _declared(self, hint: Any, site: Any) -> Shape:
        """What a field can hold: as a reader fills it, or as its annotation says if it is made `UNSEEN`."""
        if (item := item_type(hint)) is not None:
            return self._list((site, hint), self._declared(item, site))
        if is_term_type(hint):
            return {(form, None) for form in self._language.syntax.templates if belongs(form, hint)}
        kinds = [
            one
            for kind in classes(hint)
            for one in (family(kind) if isinstance(kind, type) and issubclass(kind, Node) else [kind])
        ]
        plain = all(
            kind in (*SCALARS, Env) or (isinstance(kind, type) and issubclass(kind, Node)) for kind in kinds
        )
        return {(kind, None if kind in SCALARS else UNSEEN) for kind in kinds} if plain else {ANY}

    def _of(self, value: Any, around: tuple[int, ...] = ()) -> Shape:
        """A value with which programs start."""
        if type(value) is Env and id(value) not in around:
            held = [self._of(denoted, (*around, id(value))) for _, denoted in bindings(value)]
            return self._made((Env, id(value)), ["held"], [set().union(*held)])
        if isinstance(value, Node) and type(value) not in exotic():
            atom = type(value), ("start", len(value)) if type(value) is Cons else None
            return self._made(atom, fields(type(value)), [self._of(part, around) for part in parts(value)])
        return {
            (Env, id(value)) if type(value) is Env else (type(value), None) if type(value) in SCALARS else ANY
        }

    def _list(self, site: Any, items: Shape) -> Shape:
        both: Shape = {(Cons, site), (Empty, None)}
        self._made((Cons, site), fields(Cons), [items, both])
        return both

    def _made(self, atom: Atom, names: Iterable[Any], given: list[Shape]) -> Shape:
        for name, shape in zip(names, given, strict=True):
            self._add((atom, name), shape)
        return {atom}

    def _add(self, place: object, shape: Shape) -> None:
        if not shape <= self._at[place]:
            self._at[place] |= shape
            self._grew = True


def _computed(op: str, atoms: tuple[Atom, ...]) -> Iterator[Atom]:
    kinds = [kind for kind, _ in atoms]
    if not all(kind in _SAMPLES for kind in kinds) or (op == "%" and kinds[0] is str):
        yield from [ANY] if {object, tuple, frozenset, str} & set(kinds) else []
        return
    with suppress(TypeError):
        yield type(OPERATORS[op](*(_SAMPLES[kind] for kind in kinds))), None

"""Every schedule of a program, one by one, by an interpreter that shares only the parser with the search.

Each expression is a generator that yields before every store operation. Nothing is merged, renamed or skipped.
"""

from dataclasses import dataclass

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.nodes import parts
from rhosigma.judgments.store import cells


class Stop(Exception):
    def __init__(self, kind, e, value=None):
        self.kind, self.place, self.value = kind, e.span.start, value


@dataclass
class Ref:
    index: int


@dataclass
class Pair:
    left: int
    right: int


@dataclass
class Function:
    params: list
    body: object
    ρ: dict


def need(kind, error):
    def check(value, e):
        if type(value) is not kind:
            raise Stop(error, e)
        return value

    return check


number, truth = need(int, "not-a-number"), need(bool, "not-a-boolean")
reference, pair = need(Ref, "not-a-reference"), need(Pair, "not-a-pair")


def function(value, e):
    if type(value).__name__ not in ("Function", "Sequence", "Plus"):
        raise Stop("not-a-function", e)


class Task:
    """A generator that stands just before its next step, or has its value, or is about to fail."""

    def __init__(self, running):
        self.running, self.is_done, self.stop = running, False, None
        self.advance()

    def advance(self):
        if self.stop:
            raise self.stop
        try:
            next(self.running)
        except StopIteration as done:
            self.is_done, self.value = True, done.value
        except Stop as stop:
            self.stop = stop


class Run:
    """One schedule, in which `choose(n)` picks one of n unfinished operands."""

    def __init__(self, language, choose, kept):
        self.choose, self.kept = choose, kept
        self.cells = dict(cells(language.store))
        self.is_implicit = bool(self.cells)
        self.ρ = {name: x.index if self.is_implicit else x for name, x in bindings(language.env)}
        self.variables, self.output, self.switches, self.stays = {}, [], 0, True

    def outcome(self, program):
        task = Task(self.value(program, self.ρ))
        while not (task.is_done or task.stop):
            self.stays = True
            task.advance()
        if task.stop:
            return task.stop.kind, task.stop.place, tuple(self.output)
        shown = ", ".join(f"{name} = {n}" for name, n in sorted(self.variables.items()))
        return f"{{{shown}}}" if task.value is None else str(task.value), None, tuple(self.output)

    def read(self, index):
        yield
        return self.cells[index]

    def write(self, index, value):
        yield
        self.cells[index] = value

    def allocate(self, *values):
        yield
        start = max(self.cells, default=-1) + 1
        self.cells.update(enumerate(values, start))
        return range(start, start + len(values))

    def get(self, name):
        yield
        return self.variables.get(name, 0)

    def put(self, name, value):
        yield
        self.variables[name] = value

    def together(self, e, terms, ρ, then=lambda first: iter(())):
        """The values of `terms`. What the rule does with the first, `then`, may go on beside the others."""
        if e.span.text[e.span.start :].lstrip("{").startswith(self.kept):
            first = yield from self.value(terms[0], ρ)
            values = [first, (yield from then(first))]
            for term in terms[1:]:
                values.append((yield from self.value(term, ρ)))
            return values
        tasks, last, is_begun = [Task(self.value(term, ρ)) for term in terms], None, False
        while True:
            if tasks[0].is_done and not is_begun:
                is_begun = True
                tasks.insert(1, Task(then(tasks[0].value)))
            if not (live := [task for task in tasks if not task.is_done]):
                return [task.value for task in tasks]
            yield
            task = live[self.choose(len(live))]
            if task is not last:
                is_own = is_begun and last is tasks[1]
                self.switches += self.stays and last in live and not is_own
                self.stays = False
            last = task
            task.advance()

    def checked(self, check, e):
        def then(first):
            check(first, e)
            yield from ()

        return then

    def bound(self, ρ, names, values):
        denoted = (yield from self.allocate(*values)) if self.is_implicit else values
        return ρ | dict(zip(names, denoted, strict=True))

    def call(self, e, operator, operands, ρ):
        f, _, *values = yield from self.together(e, [operator, *operands], ρ, self.checked(function, e))
        if type(f) is not Function:
            return values[-1] if type(f).__name__ == "Sequence" else sum(number(v, e) for v in values)
        if len(values) != len(f.params):
            raise Stop("arity", e)
        return (yield from self.value(f.body, (yield from self.bound(f.ρ, f.params, values))))

    def value(self, e, ρ):
        match type(e).__name__, *parts(e):
            case ("Const" | "Num", n):
                return n
            case "Var", name:
                if name not in ρ:
                    raise Stop("unbound-identifier", e)
                return (yield from self.read(ρ[name])) if self.is_implicit else ρ[name]
            case "Assign", name, operand:
                yield from self.write(ρ[name], (yield from self.value(operand, ρ)))
                return 27 if "seq" not in ρ else "null"
            case "Diff", *operands:
                a, _, b = yield from self.together(e, operands, ρ)
                return number(a, e) - number(b, e)
            case "IsZero", operand:
                return number((yield from self.value(operand, ρ)), e) == 0
            case "If", test, yes, no:
                return (yield from self.value(yes if truth((yield from self.value(test, ρ)), e) else no, ρ))
            case "Let", name, bound, body:
                value = yield from self.value(bound, ρ)
                return (yield from self.value(body, (yield from self.bound(ρ, [name], [value]))))
            case "LetAll", names, bounds, body:
                first, _, *rest = yield from self.together(e, list(bounds), ρ)
                return (yield from self.value(body, (yield from self.bound(ρ, names, [first, *rest]))))
            case "Begin", steps:
                for step in steps:
                    value = yield from self.value(step, ρ)
                return value
            case "Proc", param, body:
                return Function([param], body, ρ)
            case "Lambda", params, body:
                return Function(list(params), body, ρ)
            case "Call", operator, operand:
                return (yield from self.call(e, operator, [operand], ρ))
            case "App", operator, operands:
                return (yield from self.call(e, operator, operands, ρ))
            case "Print", operand:
                value = yield from self.value(operand, ρ)
                yield
                self.output.append(str(value))
                return 1
            case "Raise", operand:
                raise Stop("uncaught-exception", e, (yield from self.value(operand, ρ)))
            case "Try", body, name, handler:
                try:
                    return (yield from self.value(body, ρ))
                except Stop as stop:
                    if stop.value is None:
                        raise
                    return (yield from self.value(handler, (yield from self.bound(ρ, [name], [stop.value]))))
            case "OrElse", body, fallback:
                try:
                    return (yield from self.value(body, ρ))
                except Stop as stop:
                    if stop.value is not None or stop.kind == "unbound-identifier":
                        raise
                    return (yield from self.value(fallback, ρ))
            case "Finally", body, cleanup:
                try:
                    value = yield from self.value(body, ρ)
                except Stop:
                    yield from self.value(cleanup, ρ)
                    raise
                yield from self.value(cleanup, ρ)
                return value
            case "Three", *operands:
                return (yield from self.together(e, operands, ρ))[2]
        return (yield from self.on_cells(e, ρ))

    def on_cells(self, e, ρ):
        match type(e).__name__, *parts(e):
            case "NewRef", operand:
                return Ref(*(yield from self.allocate((yield from self.value(operand, ρ)))))
            case "Address", operand:
                return reference((yield from self.value(operand, ρ)), e).index
            case "DeRef", operand:
                return (yield from self.read(reference((yield from self.value(operand, ρ)), e).index))
            case "SetRef", *operands:
                r, _, value = yield from self.together(e, operands, ρ, self.checked(reference, e))
                yield from self.write(r.index, value)
                return 23
            case "NewPair", *operands:
                left, _, right = yield from self.together(e, operands, ρ)
                return Pair(*(yield from self.allocate(left, right)))
            case "Left", operand:
                return (yield from self.read(pair((yield from self.value(operand, ρ)), e).left))
            case "SetLeft", *operands:
                p, _, value = yield from self.together(e, operands, ρ)
                yield from self.write(pair(p, e).left, value)
                return 82
            case "Swap", *operands:
                a, _, b = yield from self.together(e, operands, ρ)
                second = yield from self.read(b.index)
                first = second if a == b else (yield from self.read(a.index))
                yield from self.write(a.index, second)
                yield from self.write(b.index, first)
                return 0
            case ("Increment" | "Twice" as form, operand):
                r = yield from self.value(operand, ρ)
                for _ in range(1 if form == "Increment" else 2):
                    old = yield from self.read(r.index)
                    yield from self.write(r.index, old + 1)
                return old if form == "Increment" else 0
            case "AddTo", *operands:
                r, old, n = yield from self.together(e, operands, ρ, lambda r: self.read(r.index))
                yield from self.write(r.index, old + number(n, e))
                return 0
            case ("Fetch" | "Get", name):
                return (yield from self.get(name))
            case "Put", name, operand:
                yield from self.put(name, (yield from self.value(operand, ρ)))
                return 2
            case "Add", name, amount:
                n = yield from self.value(amount, ρ)
                yield from self.put(name, (yield from self.get(name)) + n)
                return None
            case "Both", *operands:
                yield from self.together(e, operands, ρ)
                return None
        raise NotImplementedError(e)


def brute_force(language, text, most, kept=()):
    """Each outcome with its fewest switches, and that as written first; or None if there are over `most` schedules."""
    program, found, todo = language.parse(text), {}, [()]
    for _ in range(most):
        given, taken = todo.pop(), []

        def choose(count, given=given, taken=taken):
            if len(taken) >= len(given):
                todo.extend((*taken, n) for n in range(1, count))
            taken.append(given[len(taken)] if len(taken) < len(given) else 0)
            return taken[-1]

        run = Run(language, choose, kept)
        outcome = run.outcome(program)
        found[outcome] = min(run.switches, found.get(outcome, run.switches))
        if not todo:
            return found
    return None

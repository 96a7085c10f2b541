"""Statements (EOPL, exercises 4.22 and 4.24): they give no value, only a store."""

from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Conclusion, Judgment, value_of
from rhosigma.judgments.kinds import boolean
from rhosigma.judgments.nodes import Cons, Empty, Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Category, Name, Term
from rhosigma.judgments.values import Value
from rhosigma.semantics.catalogue import combined
from rhosigma.semantics.common.forms import Var
from rhosigma.semantics.iref import location


class Statement(Category):
    """A statement."""


class Assignment(Statement):
    name: Name
    value: Term


class PrintLine(Statement):
    value: Term


class Compound(Statement):
    steps: Seq[Statement]


class Conditional(Statement):
    test: Term
    yes: Statement
    no: Statement


class While(Statement):
    test: Term
    body: Statement


class DoWhile(Statement):
    body: Statement
    test: Term


class Declare(Statement):
    names: Seq[Name]
    body: Statement


class Uninitialized(Value):
    """What a declared variable holds until it is assigned."""


execute = Judgment("result-of", takes="s, ρ, σ", gives="σ′")
execute_all = Judgment("result-of-all", takes="ss, ρ, σ", gives="σ′")
declare = Judgment("declare", takes="xs, ρ, σ", gives="ρ′, σ′")


@rule
def var(e: Var, ρ: Env, σ0: Store) -> Conclusion:
    """A variable must have been assigned before it is read."""
    l, σ1 = location(e.name, ρ, σ0)
    v = σ1.read(l)
    if isinstance(v, Uninitialized):
        raise ProgramError("uninitialized-variable", "{name} is read before it is assigned", name=e.name)
    return v, σ1


@rule(of=execute)
def assignment(s: Assignment, ρ: Env, σ0: Store) -> Any:
    """The variable's location gets the value."""
    l, σ1 = location(s.name, ρ, σ0)
    v, σ2 = yield value_of(s.value, ρ, σ1)
    return σ2.write(l, v)


@rule(of=execute)
def print_statement(s: PrintLine, ρ: Env, σ0: Store) -> Any:
    """The value is added to the output."""
    v, σ1 = yield value_of(s.value, ρ, σ0)
    return σ1.emit(v)


@rule(of=execute, sequential=True)
def block(s: Compound, ρ: Env, σ: Store) -> Any:
    """A block runs its statements in turn."""
    return execute_all(s.steps, ρ, σ)


@rule(of=execute_all)
def no_statements(ss: Empty, ρ: Env, σ: Store) -> Any:
    """No statements change nothing."""
    return σ


@rule(of=execute_all, sequential=True)
def statements(ss: Cons[Term], ρ: Env, σ0: Store) -> Any:
    """The rest run in the store that the first one leaves."""
    σ1 = yield execute(ss.first, ρ, σ0)
    return execute_all(ss.rest, ρ, σ1)


@rule(of=execute, runs="test, yes | no")
def if_statement(s: Conditional, ρ: Env, σ0: Store) -> Any:
    """One branch runs, in the store that the test leaves."""
    v, σ1 = yield value_of(s.test, ρ, σ0)
    return execute(s.yes if boolean(v) else s.no, ρ, σ1)


@rule(of=execute, runs="test, body?, again?", sequential=True)
def while_(s: While, ρ: Env, σ0: Store) -> Any:
    """If the test holds, the body runs, and then the whole loop."""
    v, σ1 = yield value_of(s.test, ρ, σ0)
    if not boolean(v):
        return σ1
    σ2 = yield execute(s.body, ρ, σ1)
    return execute(s, ρ, σ2)


@rule(of=execute, runs="body, test, again?", sequential=True)
def do_while(s: DoWhile, ρ: Env, σ0: Store) -> Any:
    """The body runs before the first test."""
    σ1 = yield execute(s.body, ρ, σ0)
    v, σ2 = yield value_of(s.test, ρ, σ1)
    return execute(s, ρ, σ2) if boolean(v) else σ2


@rule(of=execute)
def var_statement(s: Declare, ρ0: Env, σ0: Store) -> Any:
    """The new variables are for this one statement."""
    ρ1, σ1 = yield declare(s.names, ρ0, σ0)
    return execute(s.body, ρ1, σ1)


@rule(of=declare)
def no_variables(xs: Empty, ρ: Env, σ: Store) -> Any:
    """No names need no locations."""
    return ρ, σ


@rule(of=declare)
def variables(xs: Cons[Name], ρ: Env, σ0: Store) -> Any:
    """Each name gets a new location, which holds no value yet."""
    l, σ1 = σ0.allocate(Uninitialized())
    return declare(xs.rest, ρ.bind(xs.first, l), σ1)


STATEMENTS = combined("iref", "multi", "arithmetic").extend(
    "statements",
    summary="statements, loops and output",
    syntax={
        Assignment: "<name> = <value>",
        PrintLine: "print <value>",
        Compound: "{ {<steps>}*(;) }",
        Conditional: "if <test> <yes> <no>",
        While: "while <test> <body>",
        DoWhile: "do <body> while <test>",
        Declare: "var {<names>}*(,); <body>",
    },
    rules=[
        *(var, assignment, print_statement, block, no_statements, statements, if_statement),
        *(while_, do_while, var_statement, no_variables, variables),
    ],
    start=Statement,
    main=execute,
)

"""Which `Env`s are tables of fields. The class serves for both, but a reader should never take one for the other."""

import re
from collections.abc import Iterable
from functools import cache

from rhosigma.display.typeset.rules.facts import Facts, context_type, parameter
from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import value_of, values_of
from rhosigma.judgments.nodes import Node, field_types, fields, item_type
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.tracing.paths import Expr

_ENVIRONMENT = re.compile("env|ρ|rho|scope")
_TABLE = re.compile("table|field|label|record|slot")
_CONTEXT = Expr("var", "ρ")


def table_fields(kind: type[Node]) -> frozenset[str]:
    """A value's `Env` is a table, unless it is named as an environment or is the only one beside some code."""
    hints = field_types(kind)
    envs = [name for name, hint in hints.items() if hint is Env]
    has_code = any((item_type(hint) or hint) is Term for hint in hints.values())
    closure = has_code and len(envs) == 1
    return frozenset(n for n in envs if _TABLE.search(n) or not (closure or _ENVIRONMENT.search(n)))


@cache
def works_on_table(rule: Rule) -> bool:
    """Is the rule's second parameter a table? If so, so is an `Env` that it gives."""
    named = len(rule.judgment.given) == 1 and _TABLE.search(parameter(rule, 1)[0])
    return rule.judgment not in (value_of, values_of) and bool(named) and context_type(rule) is Env


def tables_in(rule: Rule, facts: Facts) -> set[Expr]:
    """What is kept as a value's table or has labels for keys, and all that is made from that or into it."""
    found = {table for expr in facts.expressions for table in _plainly_tables(expr, facts)}
    kept = set() if works_on_table(rule) else {_CONTEXT}
    found = (found | {_CONTEXT}) - kept
    links = [{expr, expr.args[0]} for expr in facts.expressions if expr.op in ("bind", "bind_all", "merge")]
    links += [
        {expr, expr.args[0].args[2]}
        for expr in facts.expressions
        if expr.op == "result"
        and expr.args[0].args[0] not in (value_of, values_of)
        and len(expr.args[0].args[0].given) == 1
        and facts.sort(expr) is Env
    ]
    while more := {expr for link in links if link & found for expr in link} - found - kept:
        found |= more
    return found


def _plainly_tables(expr: Expr, facts: Facts) -> Iterable[Expr]:
    op, args = expr.op, expr.args
    if op == "field" and (form := facts.form(args[0])) and args[1] in table_fields(form):
        return [expr]
    if op == "new" and issubclass(args[0], Node) and not facts.is_list(expr):
        return [
            part
            for name, part in zip(fields(args[0]), args[1:], strict=True)
            if name in table_fields(args[0])
        ]
    if op in ("lookup", "has", "bind", "bind_all"):
        key = facts.sort(args[1])
        return [args[0]] if (item_type(key) or key) is Label else []
    return []

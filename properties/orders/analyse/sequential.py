"""Operators that the user keeps in order, as if their rules said `sequential=True`."""

import re
from collections.abc import Collection
from typing import Any

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.judgment import apply
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, Seq, parts
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, subterms
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.judgments.values import Loc

_KEYWORD = re.compile(r"[^\s()\[\]{},]+")


class Sequential:
    """An operator is named by its rule, by a keyword of its form, or by the name that a call gives its function."""

    def __init__(self, language: Language, names: Collection[str]) -> None:
        self._names = frozenset(names)
        self._keys = {rule.key for rule in language.rules if names and self._names & _titles(language, rule)}
        self._heads = _heads(language) if names else {}
        self._operands: dict[Any, Term] = {}

    def __bool__(self) -> bool:
        return bool(self._names)

    def keeps(self, key: Any, subject: Any) -> bool:
        """Do the operands of `subject` run as written, under the rule with this key?"""
        if key in self._keys:
            return True
        if isinstance(subject, Term):
            return not self._names.isdisjoint(_callees(subject, self._heads))
        return isinstance(subject, Cons) and self.holds_back(subject.first)

    def note(self, rule: Rule, subject: Any) -> None:
        """Its operands stay in order in whatever list or other form the rule hands them on."""
        if not (isinstance(subject, Cons) and self.holds_back(subject.first)):
            for field in (getattr(subject, name) for name in rule.operands):
                for operand in field if isinstance(field, Seq) else [field]:
                    self._operands[_place(operand)] = operand

    def holds_back(self, operand: Any) -> bool:
        return _place(operand) in self._operands


def operators(language: Language, program: Term) -> list[str]:
    """All the names that could be kept in order."""
    heads = _heads(language)
    names = {name for rule in language.rules for name in _titles(language, rule)}
    names.update(name for term in subterms(program) for name in _callees(term, heads))
    for name, denoted in bindings(language.env):
        held = language.store.read(denoted) if isinstance(denoted, Loc) else denoted
        names.update([name] if (apply, type(held)) in language.by_key else [])
    return sorted(names)


def _place(operand: Any) -> Any:
    return getattr(operand, "span", None) or id(operand)


def _titles(language: Language, rule: Rule) -> set[str]:
    templates = language.syntax.templates.get(rule.form, ())  # type: ignore[arg-type]
    texts = (item for template in templates for item in template if isinstance(item, str))
    return {rule.name, *_KEYWORD.findall(" ".join(texts))} if rule.operands else set()


def _heads(language: Language) -> dict[type, str]:
    """For each form with operands, the one that gives a function if it is a call, and else nothing."""
    heads: dict[type, str] = {}
    for rule in language.rules:
        if rule.operands:
            heads[rule.form] = heads.get(rule.form) or (rule.operands[0] if _calls(rule) else "")
    return heads


def _calls(rule: Rule) -> bool:
    """Is some premise about the value of the first operand, or about a part of it such as a body?"""
    if refusal(rule):
        return apply in rule.mentions.judgments
    head = Expr("var", f"e.{rule.operands[0]}")
    inside = (part for ask in trace(rule).premises() for part in ask.args[1].walk())
    return any(part.op == "ask" and part.args[1] is head for part in inside)


def _callees(term: Term, heads: dict[type, str]) -> list[str]:
    """The variable that a call begins with; or the names in a form such as `call f(a, b)`."""
    if type(term) not in heads:
        return []
    named = getattr(term, heads[type(term)]) if heads[type(term)] else term
    if named is not term and not (isinstance(named, Term) and len(parts(named)) == 1):
        return []
    return [part for part in parts(named) if isinstance(part, str)]

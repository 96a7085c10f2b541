"""A persistent and a mutable table: a Hypothesis state machine runs records beside Python's dictionaries."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Label, Name, Term, size
from rhosigma.properties.search.infer.harness import Harness
from rhosigma.properties.theorems.catalogue.isolation import isolated
from rhosigma.properties.theorems.replaying import refuted
from rhosigma.properties.theorems.theorem import Finding, Theorem, keeps_order
from rhosigma.semantics.common.forms import Let, Var
from rhosigma.semantics.common.literals import Num
from rhosigma.semantics.common.records import Get, NewRecord
from rhosigma.semantics.curly import Set
from rhosigma.semantics.curly_mut import SetBang

_KEYS = (Label("p"), Label("q"))
_NAMES = [Name(letter) for letter in "abcdefgh"]
_KINDS = ("set!", "set", "alias", "set", "set!", "alias", "new", "set!")
_RUNS = 25

Operation = tuple[str, int, Label]
"""`new`, `alias`, `set` or `set!`; which of the tables so far it takes; and a key."""


@dataclass(frozen=True, eq=False)
class Tables(Theorem):
    """If `in_place`, the model of `set!` changes a dictionary; else it gives the one name a new dictionary."""

    in_place: bool

    def carries_over(self, home: Language, extension: Language) -> bool:
        return not self.known_false and keeps_order(extension, home.rules)

    def examine(self, language: Language) -> Finding:
        harness = Harness(language)
        with isolated(_RUNS) as settings:
            failed, agreed = self._explored(harness, settings)
        if failed:
            return self._refutation(harness, failed[0])
        counts = ", ".join(f"{agreed.count(kind)} {kind}" for kind in sorted(set(agreed)))
        detail = f"{len(agreed)} operations ({counts}), with every key of every table read after each"
        if self.known_false:
            return Finding("unknown", f"it is said to be false, but no witness was found in {detail}")
        return Finding("tested" if {"set", "set!"} <= set(agreed) else "unknown", detail)

    def _explored(self, harness: Harness, quiet: Any) -> tuple[list[list[Operation]], list[str]]:
        """The operations that ended in a mismatch, if any did; and the kind of each that agreed."""
        from hypothesis import seed, settings
        from hypothesis import strategies as st
        from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

        mismatch = self._mismatch
        failed: list[list[Operation]] = []
        agreed: list[str] = []

        def one_of(items: Sequence[Any]) -> Any:
            """Drawn bit by bit: for an integer, Hypothesis first reads the constants of every module that is loaded."""
            bits = st.tuples(*[st.booleans()] * (len(items) - 1).bit_length())
            return bits.map(lambda drawn: items[sum(bit << n for n, bit in enumerate(drawn))])

        class Machine(RuleBasedStateMachine):
            def __init__(self) -> None:
                super().__init__()
                self.done: list[Operation] = [("new", 0, _KEYS[0])]

            @rule(kind=one_of(_KINDS), table=one_of(range(8)), key=one_of(_KEYS))
            def operate(self, kind: str, table: int, key: Label) -> None:
                self.done.append((kind, table, key))
                if mismatch(harness, self.done):
                    failed.append(self.done)
                    raise _Mismatch
                agreed.append(kind)

        with suppress(_Mismatch):
            steps = settings(quiet, stateful_step_count=len(_NAMES) - 1)
            run_state_machine_as_test(seed(0)(Machine), settings=steps)
        return failed, agreed

    def _refutation(self, harness: Harness, operations: list[Operation]) -> Finding:
        for index in reversed(range(1, len(operations))):
            if self._mismatch(harness, shorter := operations[:index] + operations[index + 1 :]):
                operations = shorter
        program, modelled = self._mismatch(harness, operations)
        text = harness.language.show(program)
        own = harness.outcome(harness.language.parse(text))
        if not own or not own.differs(modelled):
            return Finding("unknown", f"a rule has a bug, or meets a limit, in {text}")
        return refuted(text, size(program), own, modelled, "the model", known_false=self.known_false)

    def _mismatch(self, harness: Harness, operations: list[Operation]) -> Any:
        """A program that does the operations and then reads what the model does not hold, with the model's answer."""
        rows: list[tuple[Name, Term]] = []
        tables: dict[Name, dict[Label, int]] = {}
        for number, (name, (kind, table, key)) in enumerate(zip(_NAMES, operations, strict=False)):
            old = list(tables)[table % len(tables)] if tables else name
            if kind == "new":
                tables[name] = dict.fromkeys(_KEYS, 0)
                rows.append((name, NewRecord(seq(_KEYS), seq(Num(0) for _ in _KEYS))))
            elif kind == "alias":
                tables[name] = tables[old]
                rows.append((name, Var(old)))
            elif kind == "set":
                tables[name] = tables[old] | {key: number}
                rows.append((name, Set(Var(old), key, Num(number))))
            else:
                tables[old] = tables[old] if self.in_place else dict(tables[old])
                tables[old][key] = number
                rows.append((name, SetBang(Var(old), key, Num(number))))
        for name, contents in tables.items():
            for key, number in contents.items():
                program: Term = Get(Var(name), key)
                for bound, term in reversed(rows):
                    program = Let(bound, term, program)
                if harness.outcome(program) != (modelled := Outcome("value", str(number))):
                    return program, modelled
        return None


class _Mismatch(Exception):
    """Stops the machine."""


TABLES = (
    Tables(
        "persistent-and-mutable-tables",
        "Under any mix of updates and aliases, set acts as on a persistent table and set! as on a mutable one.",
        in_place=True,
    ),
    Tables(
        "mutable-table-is-persistent",
        "A set! through one name leaves the table that another name has as it was.",
        in_place=False,
        known_false=True,
    ),
)

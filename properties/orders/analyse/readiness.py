"""All the operands that could run in place of the one that is due, through lists of operands too."""

from collections.abc import Collection
from typing import Any, TypeAlias

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import Rule
from rhosigma.properties.orders.analyse.caching import until_a_rule_changes
from rhosigma.properties.orders.analyse.schedules import Lookahead, Schedule
from rhosigma.properties.orders.analyse.sequential import Sequential
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.orders.execute.frames import Application, Frame

Operand: TypeAlias = tuple[Judgment, Any, Any]
"""A premise without its store."""


@until_a_rule_changes
def _schedules(language: Language) -> dict[Any, Schedule]:
    effects = store_use(language).has_effects
    return {rule.key: Schedule(rule, has_effects=effects) for rule in language.rules}


class Readiness:
    """`gaps` gathers the reasons why some operands could not be reordered. Those of `stale` rules never are."""

    def __init__(self, language: Language, sequential: Sequential, stale: Collection[Rule] = ()) -> None:
        self._language = language
        self._sequential = sequential or None
        self._stale = stale
        self.schedules = _schedules(language)
        self.gaps: dict[str, None] = {}

    def begin(self, application: Application) -> None:
        """Note why this use of a rule may leave some orders out, if it may."""
        schedule = self.schedules[application.rule.key]
        if self._sequential and self._sequential.keeps(application.rule.key, application.subject):
            self._sequential.note(application.rule, application.subject)
        elif schedule.gap:
            self.gaps[schedule.gap] = None
        elif schedule.may_work_in_line and not all(map(self.is_inert, schedule.in_line(application))):
            name = application.rule.name
            self.gaps[f"rule {name} does an operand's work itself, so that ran as written"] = None

    def is_open_list(self, judgment: Judgment, subject: Any) -> bool:
        """The items of such a list count as operands of the rule that asks about it. Any other runs whole."""
        schedule = self.schedules.get((judgment, type(subject))) if isinstance(subject, Seq) else None
        if schedule is None or schedule.fixed:
            return False
        key = judgment, type(subject)
        is_kept = self._sequential and self._sequential.keeps(key, subject)
        return not (is_kept or (self._stale and self._language.by_key[key] in self._stale))

    def catches(self, frame: Frame | None) -> bool:
        return frame is not None and self.schedules[frame.application.rule.key].catches

    def later(self, due: Judgment, frame: Frame | None) -> tuple[list[Operand], bool]:
        """The later operands that are ready, as written; and whether they follow with nothing in between."""
        ready: list[Operand] = []
        plain = True
        while frame:
            todo: list[Any] = [frame]
            while todo:
                item = todo.pop()
                if type(item) is tuple:
                    if self._sequential and self._sequential.holds_back(item[1]):
                        plain = False
                    else:
                        ready.append(item)
                    continue
                application = item.application
                ahead = self._lookahead(item)
                if ahead.gap:
                    self.gaps[ahead.gap] = None
                if ahead.busy_before or (ahead.busy_after and (item is not frame or application.parent)):
                    plain = False
                for judgment, subject, context in reversed(ahead.operands):
                    try:
                        todo.append(self._opened((judgment, subject(item), context(item))))
                    except Exception:
                        plain = False  # the rule itself stops before it asks for this one
            frame = frame.application.parent
        if all(map(self.is_inert, ready)):
            return [], plain
        for position, (judgment, _, _) in enumerate(ready):
            if judgment.gives_store and not due.gives_store:
                why = f"{due} gives back no store, so no operand of {judgment} ran ahead of one of {due}"
                self.gaps[why] = None
                return ready[:position], False
            due = judgment
        return ready, plain

    def _lookahead(self, frame: Frame) -> Lookahead:
        rule = frame.application.rule
        if self._sequential and self._sequential.keeps(rule.key, frame.application.subject):
            return Lookahead()
        ahead = self.schedules[rule.key].lookahead(frame)
        if ahead.operands and rule in self._stale:
            return Lookahead(
                gap=f"rule {rule.name} goes back to an older store, so its operands ran as written"
            )
        return ahead

    def is_inert(self, operand: Operand) -> bool:
        schedule = self.schedules.get((operand[0], type(operand[1])))
        return schedule is not None and schedule.inert

    def _opened(self, operand: Operand) -> Operand | Frame:
        if not self.is_open_list(operand[0], operand[1]):
            return operand
        key = operand[0], type(operand[1])
        rule, function = self._language.by_key[key], self._language.functions[key]
        return Frame(Application(rule, function, (*operand, None), None), -1, None, None)

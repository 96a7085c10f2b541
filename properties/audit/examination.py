"""An audit from start to end: probe each form, ask, and account for what differs."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from rhosigma.properties.audit.battery import Battery
from rhosigma.properties.audit.diagnosis.defects import folded
from rhosigma.properties.audit.diagnosis.inquiry import Inquiry
from rhosigma.properties.audit.dialects.probing import Probing
from rhosigma.properties.audit.dialects.respelling import Hints, shown
from rhosigma.properties.audit.findings import Exhibit, Findings
from rhosigma.properties.audit.interview import Interview
from rhosigma.properties.audit.observations import Fault, Interpreter, Observation
from rhosigma.properties.audit.programs import simplest
from rhosigma.properties.audit.spellings import is_readable
from rhosigma.properties.parallel import Progress

_MOST_OTHERS = 12
_NOTES = {
    "result": "`{}` gives a result of its own. No other program looked at it.",
    "broken": "`{}` never gave an answer, so no other program used it.",
    "unknown": "An error is right, but its message does not say which.",
    "names": "The top level lacks this name. No other program used it.",
    "lapse": "Given this program alone, it answers rightly: it keeps something from one program to the next.",
}


class Examination:
    """With `any_result`, what a write gives is the course's own business, and no defect."""

    def __init__(
        self, battery: Battery, interpreter: Interpreter, hints: Hints | None = None, any_result: bool = False
    ) -> None:
        self._battery, self._language = battery, battery.language
        self._interview = Interview(battery, interpreter)
        self._hints, self._any_result = hints or Hints(), any_result

    def greet(self) -> Findings | None:
        """Ask the simplest program. If the answer shows that asking more is pointless, the findings."""
        language = self._language
        if not (asked := simplest(language)):
            return Findings(language.name, 0, complete=False)
        seen = self._interview.greet(asked)
        readable = language.main.declared or is_readable(seen.actual.text)
        if seen.agrees or (seen.actual.status == "value" and readable and asked.size > 1):
            return None
        if seen.actual.status == "value" and not readable:
            seen = replace(
                seen, actual=Fault("error", "nonsense", f"{seen.actual.text[:200]!r} is not a value")
            )
        faults = int(isinstance(seen.actual, Fault))
        return Findings(
            language.name, 1, (self._exhibit(seen),), differences=1 - faults, faults=faults, complete=False
        )

    def conduct(self, count: int, progress: Progress = lambda done, total: None) -> Findings:
        """Probe the forms, and ask the suite and `count` programs more. The battery must have been prepared."""
        interview, battery = self._interview, self._battery
        probing = Probing(interview, battery.forms, self._hints)
        probing.run()
        inquiry, subset = Inquiry(interview), interview.dialect.subset
        first = [*probing.asked(), *battery.suite(subset)]
        # An interpreter that dies at every error still shows what it does with the other programs.
        rest = sorted(islice(battery.further(subset), count), key=lambda x: x.expected.status == "error")
        total = len(first) + len(rest)
        interview.ask(filter(inquiry.is_worth_asking, first), lambda done: progress(done, total))
        inquiry.explain()
        interview.ask(filter(inquiry.is_worth_asking, rest), lambda done: progress(len(first) + done, total))
        exhibits = [*self._named(inquiry), *self._unnamed(inquiry, probing)]
        wrong = sorted((seen for seen in interview.seen.values() if seen.differs), key=lambda seen: seen.rank)
        findings = self._findings(
            probing, exhibits or list(map(self._exhibit, wrong[:1])), not inquiry.account.unexplained()
        )
        battery.true.forget_combinations()
        return findings

    def _named(self, inquiry: Inquiry) -> Iterator[Exhibit]:
        for mistake, seen, names in inquiry.conclude():
            rules = {rule.name for one in names for rule in one.rules}
            yield self._exhibit(seen, mistakes=names, rule=mistake.rules[0].name if len(rules) == 1 else None)

    def _unnamed(self, inquiry: Inquiry, probing: Probing) -> Iterator[Exhibit]:
        for defect in folded(inquiry.account.defects):
            yield self._exhibit(*defect.witnesses, rule=defect.rule)
        for form, seen in () if self._any_result else probing.own_results.items():
            yield self._exhibit(seen, rule=form.rule, note=_NOTES["result"].format(form.name))
        for form, seen in probing.broken.items():
            yield self._exhibit(seen, rule=form.rule, note=_NOTES["broken"].format(form.name))
        bungled = sorted(
            (x for x in self._interview.seen.values() if x.is_bungled_error), key=lambda x: x.rank
        )
        for kind in dict.fromkeys(seen.actual.text for seen in bungled):
            alike = {x.asked.expected.text: x for x in reversed(bungled) if x.actual.text == kind}.values()
            yield self._exhibit(
                *sorted(alike, key=lambda x: x.rank), note=_NOTES["unknown"] * (kind == "unknown")
            )
        if probing.absent_names:
            yield self._exhibit(*probing.absent_names, note=_NOTES["names"])
        if self._interview.lapse:
            yield self._exhibit(self._interview.lapse, note=_NOTES["lapse"])

    def _exhibit(self, seen: Observation, *others: Observation, **details: Any) -> Exhibit:
        asked, written = seen.asked, self._interview.written(seen.asked)
        return Exhibit(
            asked.program,
            asked.expected,
            seen.actual,
            asked.size,
            written=written if written != asked.program else "",
            others=tuple(map(self._exhibit, others[:_MOST_OTHERS])),
            **details,
        )

    def _findings(self, probing: Probing, exhibits: list[Exhibit], is_finished: bool) -> Findings:
        interview = self._interview
        apart = [
            *probing.missing.values(),
            *probing.broken.values(),
            *probing.absent_names,
            *filter(None, [interview.lapse]),
        ]
        apart += [] if self._any_result else probing.own_results.values()
        seen = [*interview.seen.values(), *apart]
        faults = sum(isinstance(one.actual, Fault) for one in seen)
        return Findings(
            self._language.name,
            len(seen),
            tuple(exhibits),
            differences=sum(one.differs for one in seen) - faults,
            faults=faults,
            undecided=sum(one.undecided for one in seen),
            complete=is_finished and not interview.has_given_up,
            remembers=interview.lapse is not None,
            missing={form.name: self._exhibit(one) for form, one in probing.missing.items()},
            untried=tuple(form.name for form in probing.untried),
            spellings=self._spellings(probing),
        ).diagnosed()

    def _spellings(self, probing: Probing) -> dict[str, str]:
        dialect, names = self._interview.dialect, {form.key: form.name for form in self._battery.forms}
        found = {names[key]: f"is written {shown(own)}" for key, own in dialect.spellings}
        said = [(names[key], "takes exactly two operands") for key in dialect.subset.paired]
        said += [(form.name, "gives a result of its own") for form in probing.own_results if self._any_result]
        numbers = {Fraction: "fractions", float: "decimals"}
        unread = [word for kind, word in numbers.items() if kind in dialect.subset.literals]
        said += [("numbers", f"have no {' or '.join(unread)}")] if unread else []
        for name, words in said:
            found[name] = f"{found[name]}, and {words}" if name in found else words
        return found

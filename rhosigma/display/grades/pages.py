"""The page for a class, and the page for a student. Each needs no other file, so it can be handed out alone."""

from collections.abc import Mapping
from functools import cache
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rhosigma.api.grading.results import Grades, Submission
from rhosigma.display.stepper.page import script, step_through, stylesheet
from rhosigma.display.terminal import findings
from rhosigma.display.terminal.console import harmless
from rhosigma.display.terminal.grades import in_brief, problem, totals
from rhosigma.display.terminal.outcomes import show_outcome
from rhosigma.display.typeset.backends.html import CSS, sentence
from rhosigma.display.typeset.rules.assembly import typeset_rules
from rhosigma.judgments.language import Language, Variant

_TEMPLATES = Environment(
    loader=PackageLoader("rhosigma.display.grades", "assets"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {
    "prose": lambda text: Markup(sentence(harmless(text))),
    "plain": harmless,
    "outcome": lambda outcome: harmless(show_outcome(outcome)),
    "link": lambda home: f"{quote(home, errors='replace')}/index.html",
    "brief": in_brief,
}


class Pages:
    """What many students share is typeset once."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._rules, self._stepper = cache(self._typeset), cache(self._stepped)

    def of_class(self, grades: Grades, names: Mapping[str, str], homes: Mapping[str, str]) -> str:
        return _TEMPLATES.get_template("class.html").render(
            grades=grades,
            tallies=grades.tallies,
            names=names,
            homes=homes,
            totals=totals(grades),
            style=Markup(CSS),
        )

    def of_student(self, one: Submission, name: str) -> str:
        return _TEMPLATES.get_template("student.html").render(
            one=one,
            name=name,
            problem=problem,
            language=self._language.name,
            words=findings,
            rules=self._rules,
            stepper=self._stepper,
            style=Markup(stylesheet()),
            script=Markup(script()),
        )

    def _typeset(self, subject: Variant | str) -> Markup:
        """A wrong rule beside the right one; or the right one, by its name."""
        if isinstance(subject, str):
            return Markup(typeset_rules(self._language, subject).markup())
        return Markup(
            typeset_rules(self._language, variant=self._language.with_variant(subject)).markup(docs=False)
        )

    def _stepped(self, program: str, mistake: Variant | None) -> Markup:
        wrong = self._language.with_variant(mistake) if mistake else None
        return step_through(self._language, program, variant=wrong).element()

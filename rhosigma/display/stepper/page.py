"""The stepper as HTML: a whole document, a fragment to paste, or an element of a page that has its assets."""

from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rhosigma.display.stepper.film import Film, film, offsets, packed, parting
from rhosigma.display.typeset.backends.html import CSS, markup
from rhosigma.display.typeset.derivations.runs import DERIVE_STEPS, DeriveLimits
from rhosigma.display.typeset.page.notation import Notation
from rhosigma.display.typeset.rules.assembly import typeset_rules
from rhosigma.display.typeset.rules.key import finality
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.loading import language as load
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome

_TEMPLATES = Environment(
    loader=PackageLoader("rhosigma.display.stepper", "assets"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)


def stylesheet() -> str:
    """The styles of the stepper and of the rules that it shows."""
    return CSS + _asset("stepper.css")


def script() -> str:
    return "(() => {\n'use strict';\n" + _asset("picture.js") + _asset("stepper.js") + "})();\n"


def _asset(name: str) -> str:
    return files("rhosigma.display.stepper").joinpath("assets", name).read_text(encoding="utf-8")


@dataclass(frozen=True, repr=False)
class Stepper:
    """One run, or the true run and a variant's. It displays itself in Jupyter."""

    films: list[Film]
    notation: Notation

    @property
    def outcome(self) -> Outcome:
        """The outcome of the variant's run if there is one, else of the only run."""
        return self.films[-1].outcome

    def html(self, fragment: bool = False) -> str:
        """A self-contained document, or a fragment of which a page may have any number."""
        return _TEMPLATES.get_template("document.html").render(
            fragment=fragment,
            title=" and ".join(film.language.name for film in self.films),
            style=Markup(stylesheet()),
            script=Markup(script()),
            stepper=self.element(),
        )

    def element(self, start: int | None = None) -> Markup:
        """The stepper alone, open at frame `start`, or else where two runs part, or else at the beginning."""
        part = parting(*self.films) if len(self.films) == 2 else None
        films = self.films if part is not None else self.films[:1]
        rows, keys, table = packed(films)
        data = {
            "text": films[0].text,
            "keys": keys,
            "table": table,
            "runs": [_run(film, frames) for film, frames in zip(films, rows, strict=True)],
            "part": part,
            "start": (part or 0) if start is None else start,
        }
        rules = [{name: self._typeset(film, name) for name in film.rules} for film in films]
        template = _TEMPLATES.get_template("stepper.html")
        difference = self._difference() if len(self.films) == 2 else None
        remarks = self._remarks(part)
        return Markup(
            template.render(data=data, rules=rules, films=self.films, remarks=remarks, difference=difference)
        )

    def frame_of(self, expression: str) -> int | None:
        """The first frame in which an expression written so gives its value, or else in which it begins."""
        run, wanted = self.films[0], "".join(expression.split())
        spans = {tuple(frame["span"]) for frame in run.frames}
        matching = {(start, end) for start, end in spans if "".join(run.text[start:end].split()) == wanted}
        found = [at for at, frame in enumerate(run.frames) if tuple(frame["span"]) in matching]
        return min(found, key=lambda at: run.frames[at]["event"] == "begins", default=None)

    def _typeset(self, film: Film, name: str) -> Markup:
        """A rule. The one that failed comes with its error cases."""
        if film.language.rule(name).supplied:
            return Markup(markup([finality(film.language, film.language.main)]))
        failed = film.outcome.status == "error" and not film.cut and film.frames[-1]["rule"] == name
        return Markup(typeset_rules(film.language, name, notation=self.notation, errors=failed).markup())

    def _difference(self) -> Markup:
        true, other = (film.language for film in self.films)
        return Markup(typeset_rules(true, variant=other, notation=self.notation).markup(docs=False))

    def _remarks(self, part: int | None) -> list[str]:
        remarks = [
            f"The run in {film.language.name} is long: only its first {len(film.frames):,} steps are shown."
            for film in self.films
            if film.cut
        ]
        if len(self.films) == 2 and part is None:
            extent = "in the steps shown" if remarks else "on this program"
            remarks.append(f"{self.films[1].language.name} does not part from the true rules {extent}.")
        return remarks

    def _repr_html_(self) -> str:
        return self.html(fragment=True)

    def __repr__(self) -> str:
        return f"Stepper({', '.join(f'{film.language.name}: {film.outcome}' for film in self.films)})"


def _run(film: Film, frames: list[list[int]]) -> dict[str, Any]:
    return {
        "name": film.language.name,
        "frames": frames,
        "ending": film.ending,
        "failed": film.outcome.status != "value",
        "cut": film.cut,
        "span": offsets(film.outcome.span),
    }


def step_through(
    language: LanguageSpec,
    program: str,
    *,
    variant: Language | str | None = None,
    fuel: int = DERIVE_STEPS,
    memory: int | None = None,
    notation: Notation = "equation",
    judgment: str | None = None,
) -> Stepper:
    """Step through a program. With a `variant` (an id or a whole language), its run stands beside the true one.

    `judgment` names the one that runs the program.
    """
    other = load(variant, judgment=judgment) if isinstance(variant, Language) else variant
    return stepper(
        load(language, judgment=judgment), program, other, DeriveLimits(steps=fuel, memory=memory), notation
    )


def stepper(
    language: LanguageSpec, program: str, variant: Language | str | None, limits: Limits, notation: Notation
) -> Stepper:
    languages = [load(language)]
    if variant is not None:
        languages.append(load(languages[0], variant) if isinstance(variant, str) else variant)
    return Stepper([film(each, program, limits) for each in languages], notation)

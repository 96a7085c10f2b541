"""An audit's findings, for people."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from textwrap import fill, indent

from rhosigma.display.terminal.console import paint, plural, table
from rhosigma.display.terminal.outcomes import show_outcome, show_witness
from rhosigma.judgments.language import Variant
from rhosigma.properties.audit.findings import Exhibit, Findings
from rhosigma.properties.audit.observations import Fault
from rhosigma.properties.mutants.catalogue import Mutant

UNNAMED = "No known mistake was shown to explain it."
_MOST_OTHERS = 4


def show_findings(findings: Findings) -> str:
    blocks = [paint(headline(findings), "good" if findings.ok else "bad")]
    for part in account(findings):
        blocks.append(
            part
            if isinstance(part, str)
            else show_exhibit(part)
            if isinstance(part, Exhibit)
            else _table(part)
        )
    return "\n\n".join(blocks)


def headline(findings: Findings) -> str:
    programs = plural(findings.programs, "program")
    if findings.ok and not findings.undecided:
        return f"It agrees with {findings.language} on all {programs}."
    if not findings.complete and findings.programs <= 1:
        return "It fails on the simplest program, so no more were tried."
    return f"Of {programs}, it {' and '.join(_counts(findings))}."


def account(findings: Findings) -> Iterator[str | Exhibit | Sequence[Variant]]:
    """Sentences, and the witnesses and lists of mistakes that they bring in."""
    yield from dialect(findings)
    for exhibit in findings.exhibits:
        yield exhibit
        if exhibit.mistakes:
            extent = "all that was seen" if findings.diagnosis and not findings.missing else "it"
            yield f"{each(exhibit.mistakes)} explains {extent}:"
            yield exhibit.mistakes
        elif exhibit.note:
            yield exhibit.note
        elif findings.programs > 1 and not isinstance(exhibit.actual, Fault):
            yield UNNAMED
    yield from caveats(findings)


def dialect(findings: Findings) -> Iterator[str]:
    for name, tried in findings.missing.items():
        yield f"It lacks `{name}`, which no other program used: `{tried.program}` gave {show_outcome(tried.actual)}"
    yield from spelt(findings)


def spelt(findings: Findings) -> Iterator[str]:
    if findings.untried:
        yield f"Without what it lacks, these could not be tried: {', '.join(f'`{x}`' for x in findings.untried)}."
    if findings.spellings:
        own = "; ".join(f"`{name}` {words}" for name, words in findings.spellings.items())
        yield f"It was asked in its own dialect: {own}."


def caveats(findings: Findings) -> Iterator[str]:
    if not findings.complete and findings.programs > 1:
        yield "The audit stopped early, so there may be more to find."


def each(variants: Sequence[Variant]) -> str:
    """A variant such as `letrec-once` is a sound design, though not the one that was asked for."""
    noun = "mistake" if any(isinstance(one, Mutant) or one.misconception for one in variants) else "design"
    return f"This {noun}" if len(variants) == 1 else f"Each of these {noun}s"


def show_exhibit(exhibit: Exhibit) -> str:
    """In the interpreter's own spelling."""
    program = exhibit.written or exhibit.program
    if isinstance(exhibit.actual, Fault):
        shown = (
            f"  {paint(program, 'bold')}\n    {paint(exhibit.actual.text, 'bad')}: {exhibit.actual.message}"
        )
    else:
        shown = show_witness(replace(exhibit, program=program), actual="it gave")
    others = [
        f"{x.written or x.program} gave {x.actual}, not {x.expected}" for x in exhibit.others[:_MOST_OTHERS]
    ]
    others += [f"and {more} more"] if (more := len(exhibit.others[_MOST_OTHERS:])) else []
    return "\n".join([shown, *(["    likewise:", indent("\n".join(others), " " * 6)] if others else [])])


def _counts(findings: Findings) -> Iterator[str]:
    yield f"differs from {findings.language} on {findings.differences:,}"
    if findings.faults:
        yield f"gave no proper answer to {findings.faults:,}"
    if findings.undecided:
        yield f"met a limit of its own on {findings.undecided:,}, which decide nothing"


def _table(variants: Sequence[Variant]) -> str:
    return indent(
        table((paint(variant.name, "bold"), fill(variant.summary, 70)) for variant in variants), "  "
    )

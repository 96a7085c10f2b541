"""An audit's findings, for people."""

from collections.abc import Iterator, Sequence
from textwrap import fill

from rhosigma.display.terminal.console import paint, plural, table
from rhosigma.display.terminal.outcomes import show_witness
from rhosigma.judgments.language import Variant
from rhosigma.properties.audit.findings import Findings
from rhosigma.properties.audit.observations import Fault
from rhosigma.properties.mutants.catalogue import Mutant


def show_findings(findings: Findings) -> str:
    return "\n\n".join(_paragraphs(findings))


def headline(findings: Findings) -> str:
    programs = plural(findings.programs, "program")
    if findings.ok and not findings.undecided:
        return f"It agrees with {findings.language} on all {programs}."
    if not findings.complete and findings.programs <= 1:
        return "It fails on the simplest program, so no more were tried."
    return f"Of {programs}, it {' and '.join(_counts(findings))}."


def _paragraphs(findings: Findings) -> Iterator[str]:
    yield paint(headline(findings), "good" if findings.ok else "bad")
    for witness in findings.witnesses:
        if isinstance(witness.actual, Fault):
            fault = f"{paint(witness.actual.text, 'bad')}: {witness.actual.message}"
            yield f"  {paint(witness.program, 'bold')}\n    {fault}"
        else:
            yield show_witness(witness, actual="it gave")
    yield from (part if isinstance(part, str) else _mistakes(part) for part in diagnosis(findings))


def diagnosis(findings: Findings) -> Iterator[str | Sequence[Variant]]:
    """Sentences, and the lists of mistakes that they bring in."""
    if not findings.complete and findings.programs > 1:
        yield "The audit stopped early, since it kept failing to answer."
    if findings.remembers:
        yield "Given such a program alone, it answers rightly: it keeps something from one program to the next."
    if findings.diagnosis:
        yield f"{_each(findings.diagnosis)} explains all that was seen:"
        yield findings.diagnosis
    elif findings.pairs:
        yield "No one known mistake explains all that was seen. Two together do:"
        yield from [part for pair in findings.pairs[:3] for part in ("or", pair)][1:]
    elif findings.differences and findings.programs > 1:
        yield "No known mistake explains all that was seen."
        if findings.partial:
            yield f"{_each(findings.partial)} explains some of it:"
            yield findings.partial


def _each(variants: Sequence[Variant]) -> str:
    """A variant such as `letrec-once` is a sound design, though not the one that was asked for."""
    noun = "mistake" if any(isinstance(one, Mutant) or one.misconception for one in variants) else "design"
    return f"This {noun}" if len(variants) == 1 else f"Each of these {noun}s"


def _counts(findings: Findings) -> Iterator[str]:
    yield f"differs from {findings.language} on {findings.differences:,}"
    if findings.faults:
        yield f"gave no proper answer to {findings.faults:,}"
    if findings.undecided:
        yield f"met a limit of its own on {findings.undecided:,}, which decide nothing"


def _mistakes(variants: Sequence[Variant]) -> str:
    rows = table((paint(variant.name, "bold"), fill(variant.summary, 70)) for variant in variants)
    return "\n".join(f"  {line}" for line in rows.split("\n"))

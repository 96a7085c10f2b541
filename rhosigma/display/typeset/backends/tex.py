"""Notation and plain text as TeX source, in ASCII, so that no text can become a command."""

import re
import unicodedata

from rhosigma.display.typeset.page.notation import MACROS, Atom, Macro, Marked, Math, Meta, filled, leaves

_NAMED = """
    α alpha β beta γ gamma δ delta ε epsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu ξ xi π pi
    ρ rho σ sigma τ tau υ upsilon φ phi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma
    Φ Phi Ψ Psi Ω Omega ⊢ vdash ⇓ Downarrow ⟨ langle ⟩ rangle … ldots ∈ in ∉ notin ≠ neq ≤ leq ≥ geq × times
    ÷ div ¬ neg ∅ emptyset → to ← gets ↦ mapsto ⇒ Rightarrow ∧ wedge ∨ vee ∪ cup ∩ cap · cdot ∘ circ ≡ equiv
    ⊕ oplus ⊥ bot ∞ infty ≈ approx
""".split()  # noqa: RUF001 (these are meant to be Greek and mathematics)
_COMMANDS = dict(zip(_NAMED[::2], _NAMED[1::2], strict=True))
_SIGNS = {
    **{sign: f"\\{name} " for sign, name in _COMMANDS.items()},
    "−": "-",
    "′": "{}'",
    "«": r"\rsOpen ",
    "»": r"\rsClose ",
    "{": r"\{",
    "}": r"\}",
    **{chr(0x2080 + digit): f"{{}}_{digit}" for digit in range(10)},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0308\u0327\u030c\u030a\u0306\u0304", "`'^~\"cvru=", strict=True)
)
_PUNCTUATION = {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "ß": r"\ss{}", "ø": r"\o{}"}
_SPECIAL = frozenset('\\{}$&#^_~%<>|"`')
_SPACED = "=+−×÷<>≤≥≠∈∉⊢⇓→←↦⇒∧·∘≡⊕≈"


def characters(text: str, *, typewriter: bool = False) -> str:
    """`text` for text mode. A character that pdflatex lacks is shown by its code point."""
    pieces = []
    for before, c in zip(" " + text, text, strict=False):
        if c in _SPECIAL or (typewriter and c == "'"):
            pieces.append(rf"\rsChar{{{ord(c)}}}")
        elif c == " " and typewriter:
            pieces.append("\\ ")
        elif c.isascii() and c.isprintable():
            pieces.append("{}" + c if c == before and c in "-,'" else c)  # no ligatures
        else:
            pieces.append(_beyond_ascii(c))
    return "".join(pieces)


def _beyond_ascii(c: str) -> str:
    if c in _SIGNS:
        return rf"\ensuremath{{{_SIGNS[c].strip()}}}"
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return _PUNCTUATION.get(c) or rf"\rsUnicode{{{ord(c):04X}}}"


def sentence(text: str) -> str:
    """Prose in which `backquotes` mark code. A long word, such as a path, may break anywhere."""
    pieces = re.split(r"`([^`]+)`", text)
    return "".join(
        rf"\texttt{{{_breakable(piece)}}}" if index % 2 else _breakable(piece)
        for index, piece in enumerate(pieces)
    )


def _breakable(text: str) -> str:
    words = (re.findall(".{1,20}", word) for word in text.split(" "))
    return " ".join(r"\allowbreak{}".join(map(characters, word)) for word in words)


def formula(math: Math) -> str:
    """`math` for math mode."""
    if isinstance(math, Meta):
        letter = _SIGNS.get(math.letter, math.letter).strip()
        if not (letter.startswith("\\") or (len(letter) == 1 and letter.isascii() and letter.isalpha())):
            letter = rf"\rsMeta{{{characters(math.letter)}}}"
        return letter + "'" * math.primes + (f"_{{{math.index}}}" if math.index else "")
    if isinstance(math, Atom):
        return _atom(math)
    if isinstance(math, Marked):
        return rf"\rsChanged{{{formula(math.item)}}}"
    if isinstance(math, Macro):
        return rf"\rs{math.name}" + "".join(f"{{{formula(argument)}}}" for argument in math.arguments)
    return "".join(re.sub(r"(\\[a-z]+)$", r"\1 ", formula(item)) for item in math.items)


def _atom(atom: Atom) -> str:
    if atom.style != "signs":
        return rf"\rs{atom.style.title()}{{{characters(atom.text, typewriter=atom.style == 'code')}}}"
    # TeX spaces operators and commas by itself.
    text = re.sub(rf" ?([{_SPACED},]) ?", r"\1", atom.text)
    return "".join(_sign(c) for c in text)


def _sign(c: str) -> str:
    if c in _SIGNS or c == " ":
        return _SIGNS.get(c, r"\;")
    return (
        c if c.isascii() and (c.isalnum() or c in "()[]<>=+-*/|,.:;!?") else rf"\rsProse{{{characters(c)}}}"
    )


def definitions() -> list[str]:
    """A `\\providecommand` for each of the notation's macros."""
    lines = []
    for name, pattern in MACROS.items():
        arity = len(set(re.findall(r"\{\d\}", pattern)))
        body = formula(filled(pattern, tuple(Meta("x", f"#{n + 1}") for n in range(arity))))
        body = re.sub(r"x_\{(#\d)\}", r"\1", body).replace("]*", "]^{*}")
        lines.append(rf"\providecommand{{\rs{name}}}[{arity}]{{{body}}}")
    return lines


def width(math: Math) -> float:
    """About how wide `math` is at 10 pt, in points, erring on the wide side."""
    total = 0.0
    for leaf, _ in leaves(math):
        if isinstance(leaf, Meta):
            total += 5.8 * len(leaf.letter) + 4.2 * len(leaf.index) + 3 * leaf.primes
        elif leaf.style == "signs":
            total += sum(
                8 if c in _SPACED else 12 if c == "…" else 5 if c.isalnum() else 3.7 for c in leaf.text
            )
        else:
            total += len(leaf.text) * (5.25 if leaf.style == "code" else 4.6)
    return total

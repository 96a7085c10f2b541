"""The TeX for mathematics and letters beyond ASCII. Alphabets, scripts and negations follow from Unicode's data."""

import re
import unicodedata


def _table(text: str) -> dict[str, str]:
    words = text.split()
    return dict(zip(words[::2], words[1::2], strict=True))


_KERNEL = _table("""
    α alpha β beta γ gamma δ delta ε varepsilon ϵ epsilon ζ zeta η eta θ theta ϑ vartheta ι iota κ kappa λ lambda
    μ mu µ mu ν nu ξ xi π pi ϖ varpi ρ rho ϱ varrho σ sigma ς varsigma τ tau υ upsilon φ varphi ϕ phi χ chi ψ psi
    ω omega Γ Gamma Δ Delta ∆ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega ℓ ell
    ℵ aleph ℘ wp ℏ hbar
    ∀ forall ∃ exists ¬ neg ∧ wedge ∨ vee ⊤ top ⊥ bot ⟂ perp ⊢ vdash ⊦ vdash ⊣ dashv ⊧ models ⊨ models
    ∈ in ∊ in ∉ notin ∋ ni ∅ emptyset ⊂ subset ⊃ supset ⊆ subseteq ⊇ supseteq ∪ cup ∩ cap ⊎ uplus ∖ setminus
    ⊑ sqsubseteq ⊒ sqsupseteq ⊔ sqcup ⊓ sqcap ≺ prec ≻ succ ⪯ preceq ⪰ succeq ≪ ll ≫ gg ≤ leq ≥ geq
    ≠ neq ≡ equiv ≈ approx ∼ sim ≃ simeq ≅ cong ≍ asymp ≐ doteq ∝ propto ∣ mid ∥ parallel ‖ Vert ⋈ bowtie
    ⌢ frown ⌣ smile × times ÷ div ± pm ∓ mp · cdot ⋅ cdot ∘ circ ◦ circ • bullet ∙ bullet ∗ ast ⋆ star
    ⋄ diamond ⊕ oplus ⊖ ominus ⊗ otimes ⊘ oslash ⊙ odot ○ bigcirc ◯ bigcirc ◁ triangleleft ▷ triangleright
    ◃ triangleleft ▹ triangleright △ bigtriangleup ▽ bigtriangledown ≀ wr ⨿ amalg † dagger ‡ ddagger
    ∑ sum ∏ prod ∐ coprod ⋃ bigcup ⋂ bigcap ⋀ bigwedge ⋁ bigvee ⨆ bigsqcup ⨄ biguplus ⨁ bigoplus ⨂ bigotimes
    ∫ int ∂ partial ∇ nabla √ surd ∞ infty ♯ sharp ♭ flat ♮ natural ♠ spadesuit ♣ clubsuit ♡ heartsuit
    ♢ diamondsuit … ldots ⋯ cdots ⋮ vdots ⋱ ddots ⟨ langle ⟩ rangle 〈 langle 〉 rangle ⌊ lfloor ⌋ rfloor
    ⌈ lceil ⌉ rceil → to ← gets ↔ leftrightarrow ↑ uparrow ↓ downarrow ↕ updownarrow ⇒ Rightarrow ⇐ Leftarrow
    ⇔ Leftrightarrow ⇑ Uparrow ⇓ Downarrow ⇕ Updownarrow ⟶ longrightarrow ⟵ longleftarrow ⟷ longleftrightarrow
    ⟹ Longrightarrow ⟸ Longleftarrow ⟺ Longleftrightarrow ↦ mapsto ⟼ longmapsto ↪ hookrightarrow
    ↩ hookleftarrow ⇀ rightharpoonup ⇁ rightharpoondown ↼ leftharpoonup ↽ leftharpoondown ⇌ rightleftharpoons
    ↗ nearrow ↘ searrow ↙ swarrow ↖ nwarrow
""")  # noqa: RUF001 (these are meant to be Greek and mathematics)
PACKAGES = {
    "amssymb": _table("""
        ∄ nexists ⊩ Vdash ⊪ Vvdash ⊬ nvdash ⊭ nvDash ⊮ nVdash ∴ therefore ∵ because ⊻ veebar ⊼ barwedge
        ⊊ subsetneq ⊋ supsetneq ⊈ nsubseteq ⊉ nsupseteq ⋐ Subset ⋑ Supset ⊏ sqsubset ⊐ sqsupset ∁ complement
        ⌀ varnothing ≼ preccurlyeq ≽ succcurlyeq ≾ precsim ≿ succsim ≲ lesssim ≳ gtrsim ⩽ leqslant ⩾ geqslant
        ≦ leqq ≧ geqq ≮ nless ≯ ngtr ≰ nleq ≱ ngeq ⋖ lessdot ⋗ gtrdot ⋘ lll ⋙ ggg ≜ triangleq ≗ circeq
        ≊ approxeq ≏ bumpeq ≁ nsim ≇ ncong ∤ nmid ∦ nparallel ⊲ vartriangleleft ⊳ vartriangleright
        ⊴ trianglelefteq ⊵ trianglerighteq ◀ blacktriangleleft ▶ blacktriangleright ▸ blacktriangleright
        ▲ blacktriangle ▼ blacktriangledown □ square ◻ square ☐ square ■ blacksquare ∎ blacksquare ◇ lozenge
        ◊ lozenge ◆ blacklozenge ★ bigstar ✓ checkmark ✔ checkmark ⊞ boxplus ⊟ boxminus ⊠ boxtimes ⊡ boxdot
        ⊛ circledast ⊚ circledcirc ⋉ ltimes ⋊ rtimes ∔ dotplus ⋎ curlyvee ⋏ curlywedge ⊺ intercal ⊸ multimap
        ↠ twoheadrightarrow ↞ twoheadleftarrow ↣ rightarrowtail ↢ leftarrowtail ⇝ rightsquigarrow
        ↝ rightsquigarrow ⤳ rightsquigarrow ↭ leftrightsquigarrow ⇉ rightrightarrows ⇇ leftleftarrows
        ⇄ rightleftarrows ⇆ leftrightarrows ⇈ upuparrows ⇊ downdownarrows ⇛ Rrightarrow ⇚ Lleftarrow
        ⇢ dashrightarrow ⇠ dashleftarrow ↛ nrightarrow ↚ nleftarrow ↮ nleftrightarrow ⇏ nRightarrow
        ⇍ nLeftarrow ⇎ nLeftrightarrow ↾ upharpoonright ↿ upharpoonleft ⇂ downharpoonright ⇃ downharpoonleft
        ↷ curvearrowright ↶ curvearrowleft ↻ circlearrowright ↺ circlearrowleft ↬ looparrowright
        ⌜ ulcorner ⌝ urcorner ⌞ llcorner ⌟ lrcorner ϰ varkappa ϝ digamma ℶ beth 𝕜 Bbbk
    """),  # noqa: RUF001
    "stmaryrd": _table("""
        ⟦ llbracket ⟧ rrbracket 〚 llbracket 〛 rrbracket ⦇ llparenthesis ⦈ rrparenthesis ⟅ Lbag ⟆ Rbag
        ↯ lightning ⨟ fatsemi ⨾ fatsemi ⨅ bigsqcap ↤ mapsfrom ⟻ longmapsfrom ⤇ Mapsto ⤆ Mapsfrom ⫽ sslash
        ⫴ interleave ⫾ talloblong ⅋ bindnasrepma ⇾ rightarrowtriangle ⇽ leftarrowtriangle
    """),
}
_BUILT = _table(r"""
    − - ∕ / ∶ : ′ {}' ″ {}'' ‴ {}''' ° {}^{\circ} « \rsOpen » \rsClose ≔ \mathrel{:=} ≕ \mathrel{=:}
    ⩴ \mathrel{::=} ∷ \mathrel{::} ⩵ \mathrel{==} ≝ \overset{\mathrm{def}}{=} ≟ \overset{?}{=} ≙ \overset{\wedge}{=}
    ⧺ \mathbin{+\mkern-8mu+} ∸ \mathbin{\dot{-}} ⊍ \mathbin{\dot{\cup}} ⇸ \mathrel{\mapstochar\mkern-7mu\to}
    ⟪ \langle\!\langle ⟫ \rangle\!\rangle ⦃ \{\!| ⦄ |\!\} ✗ \times ✘ \times ο o
    Α \mathrm{A} Β \mathrm{B} Ε \mathrm{E} Ζ \mathrm{Z} Η \mathrm{H} Ι \mathrm{I} Κ \mathrm{K} Μ \mathrm{M}
    Ν \mathrm{N} Ο \mathrm{O} Ρ \mathrm{P} Τ \mathrm{T} Χ \mathrm{X}
""")  # noqa: RUF001
_SIGNS = _BUILT | {c: "\\" + name for table in (_KERNEL, *PACKAGES.values()) for c, name in table.items()}
_ALPHABETS = {
    "DOUBLE-STRUCK": "mathbb",
    "SCRIPT": "mathcal",
    "FRAKTUR": "mathfrak",
    "BLACK-LETTER": "mathfrak",
    "SANS-SERIF": "mathsf",
    "MONOSPACE": "mathtt",
    "BOLD ITALIC": "boldsymbol",
    "BOLD": "mathbf",
}
_MATH_ACCENTS = _table(
    "\u0300 grave \u0301 acute \u0302 hat \u0303 tilde \u0304 bar \u0305 overline \u0306 breve \u0307 dot "
    "\u0308 ddot \u030c check \u0332 underline \u20d7 vec \u0338 not"
)
_TEXT_ACCENTS = _table(
    "\u0300 ` \u0301 ' \u0302 ^ \u0303 ~ \u0304 = \u0306 u \u0307 . \u0308 \" \u030a r \u030b H \u030c v "
    "\u0323 d \u0327 c"
)
_TEXT = _table(r"""
    – -- — --- ‐ - ‑ - ‘ ` ’ ' “ `` ” '' ß \ss{} ø \o{} Ø \O{} æ \ae{} Æ \AE{} œ \oe{} Œ \OE{} ł \l{} Ł \L{}
    ı \i{} § \S{} ¶ \P{} ¡ !` ¿ ?`
""")  # noqa: RUF001
_ORDINARY = "∀∃∄¬∅∞⊤⊥∂∇√∑∏∐⋃⋂⋀⋁⨆⨅⨄⨁⨂∫∁∎∆◻♯℘⋮⋯⋱|~"  # noqa: RUF001


def is_operator(c: str) -> bool:
    """Does TeX put space around this sign by itself?"""
    return c in "·:" or (
        unicodedata.category(c) == "Sm" and c not in _ORDINARY and (c.isascii() or c in _SIGNS)
    )


def clusters(text: str) -> list[str]:
    """Each character, with the accents that follow it."""
    return re.findall("(?s).[\u0300-\u036f\u20d0-\u20ff]*", unicodedata.normalize("NFC", text))


def in_text(cluster: str) -> str | None:
    """A letter or a mark of prose, for text mode."""
    base, *marks = list(unicodedata.normalize("NFD", cluster))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _TEXT_ACCENTS:
        return f"\\{_TEXT_ACCENTS[marks[0]]}{{{base}}}"
    return _TEXT.get(cluster)


def in_math(cluster: str) -> str | None:
    """A sign or a letter for math mode, if pdflatex has it."""
    if cluster in _SIGNS:
        return _SIGNS[cluster]
    if cluster.isascii():
        return cluster if cluster.isalnum() or cluster in "()[]<>=+-*/|,.:;!?" else None
    *base, mark = list(unicodedata.normalize("NFD", cluster))
    if base:
        inner = in_math("".join(base)) if mark in _MATH_ACCENTS else None
        return inner and (rf"\not {inner}" if mark == "\u0338" else rf"\{_MATH_ACCENTS[mark]}{{{inner}}}")
    style, plain = (
        unicodedata.decomposition(cluster).partition(" ")[0],
        unicodedata.normalize("NFKC", cluster),
    )
    if style == "<fraction>" and (parts := re.fullmatch("([0-9]+)\u2044([0-9]+)", plain)):
        return rf"\tfrac{{{parts[1]}}}{{{parts[2]}}}"
    if style not in ("<sub>", "<super>", "<font>") or len(plain) > 1 or not (inner := in_math(plain)):
        return None
    if style == "<font>":
        return _in_alphabet(inner, unicodedata.name(cluster))
    return f"{{}}{'_' if style == '<sub>' else '^'}{{{inner}}}"


def _in_alphabet(letter: str, name: str) -> str:
    font = next((font for words, font in _ALPHABETS.items() if words in name), None)
    # These two alphabets have only Latin capitals, and Greek has only a bold.
    if (font in ("mathbb", "mathcal") and not letter.isupper()) or (font and len(letter) > 1):
        font = None if font == "mathcal" else "mathbf" if letter.isalnum() else "boldsymbol"
    return rf"\{font}{{{letter}}}" if font else letter


def needed(source: str) -> dict[str, list[str]]:
    """The further packages that `source` uses, each with the definitions that stand in where it is not loaded."""
    used = set(re.findall(r"\\([A-Za-z]+)", source))
    stand_ins = {
        package: {name: rf"\rsProse{{\rsUnicode{{{ord(c):04X}}}}}" for c, name in reversed(table.items())}
        for package, table in PACKAGES.items()
    }
    stand_ins["amssymb"] |= {"mathbb": r"\mathbf", "mathfrak": r"\mathbf"}
    stand_ins["stmaryrd"] |= {"llbracket": r"[\![", "rrbracket": r"]\!]"}
    return {
        package: [_stand_in(name, bodies[name]) for name in sorted(used & bodies.keys())]
        for package, bodies in stand_ins.items()
        if used & bodies.keys()
    }


def _stand_in(name: str, body: str) -> str:
    if name in ("sqsubset", "sqsupset"):  # LaTeX itself defines these two, as errors
        return rf"\ifdefined\circledS\else\renewcommand{{\{name}}}{{{body}}}\fi"
    return rf"\providecommand{{\{name}}}{{{body}}}"

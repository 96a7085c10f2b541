"""Reading a value as other interpreters print it: `(num-val 3)`, `#(struct:num-val 3)`, `(numV 3)`, `v-num(3)`."""

import re

from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run

_BOOLEANS = {"#t": True, "#true": True, "true": True, "#f": False, "#false": False, "false": False}
_ATOMS = frozenset("num number int integer real bool boolean str string".split())
_WITH_STORE = frozenset("v*s vs res result answer an-answer".split())
_NOUNS = {
    "function": "function fun func fn proc procedure clo clos closure lam lambda",
    "primitive": "primop prim primitive op builtin",
    "reference": "reference ref box loc location",
    "pair": "pair mutpair mutablepair mpair a-pair",
    "array": "array arr vector vec",
    "record": "record rec",
    "null": "null void nil none unit",
}
_MEANINGS = {word: meaning for meaning, words in _NOUNS.items() for word in words.split()}
_TAGGED = re.compile(r"(?:#s?\(|\(|#<|<)?(?:struct:)?(?P<tag>[A-Za-z][\w*-]*)(?P<rest>.*)", re.S)
_AFFIXES = re.compile(r"^v[-_]|[-_]?(?:value|val|v)$")
_LITERAL = re.compile(r'[-+]?\.?\d[\d./eE+-]*|"(?:[^"\\]|\\.)*"', re.S)
_FIRST_FIELD = re.compile(r'\s*[:(]?\s*(?:\w+\s*[=:]\s*)?("(?:[^"\\]|\\.)*"|[^\s(),>]+)\s*[)>]?', re.S)
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|\w+|\S', re.S)
_FAILURE = re.compile(r"^$|error|exception|expected|unbound|undefined", re.I)
_TABLE_TAG = re.compile(r"^'?(?:#hash(?:eqv?)?|fromList|Map|dict)\b")
_BINDING = re.compile(
    r"""["']?([^\W\d][\w?!-]*?)["']?(?:\s*(?:=>|->|↦|:=|[=:,.])\s*|\s+)([^\s,;(){}\[\]]+)"""
)
_LONGEST = 200_000


def respelt(language: Language, text: str) -> str:
    """`text` as `language` prints it, if it spells a number, a boolean or a string; otherwise as it is."""
    text = text.strip()
    if gives_a_state(language) and (state := _state(language, text)) is not None:
        return state
    return _respelt(language, text)


def respelt_line(language: Language, line: str) -> str:
    """A line of output, in the same way."""
    return _respelt(language, line.strip())


def gives_a_state(language: Language) -> bool:
    """Is the value of a program the variables that it leaves?"""
    return language.assigns and language.main.gives_store and not language.main.results


def _state(language: Language, text: str) -> str | None:
    """Variables with their values, from `{n: 6, k: 0}`, `#hash((n . 6))`, `[("n", 6)]` and their like."""
    text = _TABLE_TAG.sub("", text)
    if _BINDING.sub("", text).strip("{}[]()',; \t") or not text:
        return None
    rows = sorted((name, _respelt(language, value)) for name, value in _BINDING.findall(text))
    return "{" + ", ".join(f"{name} = {value}" for name, value in rows) + "}"


def _respelt(language: Language, text: str) -> str:
    if (tagged := _TAGGED.fullmatch(text)) and tagged["tag"].lower() in _WITH_STORE:
        text = _first_operand(tagged["rest"])
        tagged = _TAGGED.fullmatch(text)
    atom = text.removeprefix("'")
    if tagged and _stem(tagged["tag"]) in _ATOMS and (field := _FIRST_FIELD.fullmatch(tagged["rest"])):
        atom = field[1]
    if atom.lower() in _BOOLEANS:
        return language.wording.show(_BOOLEANS[atom.lower()])
    if len(atom) <= _LONGEST and _LITERAL.fullmatch(atom):
        # The language's own reader knows whether 0.5 is 1/2, and that 1e21 is 1e+21.
        outcome = run(language, atom, Limits(steps=10))
        return outcome.text if outcome.status == "value" and is_atom(outcome.text) else atom
    return text


def meaning(printed: str) -> str:
    """The same text for all spellings of a function, a box and so on, whatever they show of its insides."""
    printed = printed.removeprefix("'")
    printed = re.sub(r"^<(?:\w+\.)+(\w+) object at .*", r"<\1>", printed)  # as Python prints an object
    if printed.startswith("#&"):
        return "reference"
    if tagged := _TAGGED.fullmatch(printed):
        stem = _stem(tagged["tag"])
        return (
            _MEANINGS.get(tagged["tag"].lower())
            or _MEANINGS.get(stem)
            or (printed if stem in _ATOMS else stem)
        )
    return "array" if printed.startswith("#(") else printed


def words_for(printed: str) -> list[str]:
    """What interpreters call the kind of value that we print so."""
    return _NOUNS.get(meaning(printed), "").split()


def is_atom(printed: str) -> bool:
    """Is it a number, a boolean or a string?"""
    return printed.lower() in _BOOLEANS or bool(_LITERAL.fullmatch(printed))


def is_readable(printed: str) -> bool:
    """Does it spell any value that we know of?"""
    return is_atom(printed) or meaning(printed) in _NOUNS


def may_spell(ours: str, theirs: str) -> bool:
    """There is no end of ways to print a function or a structure, so any will do that says nothing else."""
    if ours == theirs or meaning(ours) == meaning(theirs):
        return True
    return not (is_atom(ours) or is_readable(theirs) or _FAILURE.search(theirs))


def may_print(ours: str, theirs: str) -> bool:
    """Of a line of output. A string may come without its quotes, and only a function or the like in any spelling."""
    unquoted = ours[:1] == ours[-1:] == '"' and ours[1:-1] == theirs
    return unquoted or (may_spell(ours, theirs) if meaning(ours) in _NOUNS else is_same_text(ours, theirs))


def is_same_text(ours: str, theirs: str) -> bool:
    """But for the spaces around signs."""
    return _TOKEN.findall(ours) == _TOKEN.findall(theirs)


def _stem(tag: str) -> str:
    return _AFFIXES.sub("", tag.lower())


def _first_operand(text: str) -> str:
    """The value in a pair of a value and a store, given all that follows the pair's tag."""
    text, depth = text.removeprefix("(").lstrip(), 0
    for token in re.finditer(r'"(?:[^"\\]|\\.)*"|[()\s,]', text):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth < 0 or (depth == 0 and not token[0].strip(", \n")):
            return text[: token.start()]
    return text

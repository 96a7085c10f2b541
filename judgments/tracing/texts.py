"""Making text. Most of it is for an error's message, which no claim compares."""

import operator
import re
import string
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from typing import Any

from rhosigma.judgments.nodes import Node
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.tracing.objects import ClassOf, Symbol, Unseen
from rhosigma.judgments.tracing.operations import arithmetic, is_constant, narrow, native, pure_call
from rhosigma.judgments.tracing.paths import Untraceable
from rhosigma.judgments.tracing.purity import check_class
from rhosigma.judgments.tracing.recorder import Recorder

PRINTABLE = (object,)
"""Among the kinds that a primitive takes: any value but a tuple, or one with a `__str__` of its own."""


def _class_name(value: object) -> str:
    return type(value).__name__


_CONVERSIONS = {
    letter: Primitive(function, "", (), (PRINTABLE,), (str,))
    for letter, function in (("s", str), ("r", repr), ("a", ascii))
}
CLASS_NAME = Primitive(_class_name, "", (), (None,), (str,))


def _taking(function: Any, *arguments: Any) -> Primitive:
    """`function`, which cannot fail on the kinds that it takes a sample of at the place of None in `arguments`."""
    kinds = []
    for samples in (
        [Node()],
        [1, -(10**400)],
        [True],
        ["a", ""],
    ):  # a huge integer is no double and no character
        with suppress(TypeError, ValueError, OverflowError):
            for sample in samples:
                function(*(sample if x is None else x for x in arguments))
            kinds.append(type(samples[0]))
    safe = PRINTABLE if Node in kinds else tuple(kinds)
    return Primitive(function, "", (), tuple(safe if x is None else (str,) for x in arguments), (str,))


def _text_of(r: Recorder, primitive: Primitive, *arguments: Any) -> Any:
    """If it gives anything, that is a string.

    Python refuses to print a long integer. That is a limit, and outside every proof, unless the rule catches it.
    """
    if r.catches(ValueError) and primitive is not CLASS_NAME:
        short = all(r.is_sure(x, str, bool, float) for x in arguments)
        primitive = primitive if short else replace(primitive, takes=None)
    made = pure_call(r, primitive, *arguments)
    if isinstance(made, Symbol):
        narrow(r, made, (str,))
    return made


def text(r: Recorder, value: Any, conversion: str = "", spec: Any = "") -> Any:
    """`f"{value!conversion:spec}"`"""
    if isinstance(value, type) and type(value) is type and spec == "":
        return repr(value)
    if type(value) is tuple and not is_constant(r, value):
        return _unseen(r, value, spec)
    try:
        r.reify(value)
    except Untraceable:
        return _unseen(r, value, spec)
    if conversion or spec == "" if type(spec) is str else conversion:
        sure = conversion in ("", "s") and r.is_sure(value, str)
        value = value if sure else _text_of(r, _CONVERSIONS[conversion or "s"], value)
    if type(spec) is not str:
        return _text_of(r, Primitive(format, "", (), None, (str,)), value, spec)
    return _text_of(r, _taking(format, None, spec), value, spec) if spec else value


def _unseen(r: Recorder, value: Any, spec: Any) -> Unseen:
    if not (type(spec) is str and not spec):
        raise r.refuse("a format for anything but a value is not modelled")
    if r.catches(ValueError) and not isinstance(value, Unseen):
        raise r.refuse("the text of anything but a value is not modelled where a ValueError would be caught")
    if not type(value).__module__.startswith(("builtins", "rhosigma.")):
        check_class(type(value), r.mode.reads)
    return Unseen(is_text=True)


def class_name(r: Recorder, kind: ClassOf) -> Any:
    return _text_of(r, CLASS_NAME, kind.value)


def joined(r: Recorder, pieces: list[Any]) -> Any:
    """The pieces, which are strings, one after another."""
    if any(isinstance(piece, Unseen) for piece in pieces):
        for piece in pieces:
            (isinstance(piece, Unseen) and piece.is_text) or arithmetic(r, "+", "", piece)
        return Unseen(is_text=True)
    pieces = [piece for piece in pieces if type(piece) is not str or piece] or [""]
    start = [] if r.is_sure(pieces[0], str) else [""]
    return reduce(lambda a, b: arithmetic(r, "+", a, b), [*start, *pieces])


def formatted(r: Recorder, template: str, *arguments: Any, **keywords: Any) -> Any:
    """`template.format(...)`"""
    pieces, unnamed = [], 0
    parsed = native(r, lambda: tuple(string.Formatter().parse(template)))
    for literal, name, spec, conversion in parsed:
        pieces.append(literal)
        if name is None:
            continue
        mixed = len({one == "" for _, one, _, _ in parsed if one is not None and not one.isidentifier()}) > 1
        if not re.fullmatch(r"\w*", name) or "{" in spec or mixed or conversion not in (None, *_CONVERSIONS):
            raise r.refuse(f"the field {{{name}}} of a format is not modelled; use an f-string")
        key, unnamed = (int(name) if name.isdigit() else name or unnamed), unnamed + (not name)
        given = dict(enumerate(arguments)) | keywords
        if key not in given:
            raise r.fail(IndexError(key) if isinstance(key, int) else KeyError(key))
        pieces.append(text(r, given[key], conversion or "", spec))
    return joined(r, pieces)


def percent(r: Recorder, template: str, given: Any) -> Any:
    """`template % given`"""
    if isinstance(given, Symbol):
        return _text_of(r, _taking(operator.mod, template, None), template, given)
    pieces: list[Any] = re.split(r"(%(?:\(\w+\))?[-+ #0-9.]*[a-zA-Z%])", template)
    holes = [n for n in range(1, len(pieces), 2) if pieces[n] != "%%"]
    if isinstance(given, dict) and all("(" in pieces[n] for n in holes):
        values = [native(r, operator.getitem, given, re.split("[()]", pieces[n])[1]) for n in holes]
    else:
        values = list(given) if isinstance(given, tuple) else [given]
    if len(values) != len(holes) or "%" in "".join(pieces[::2]):
        raise r.refuse("this use of % on a string is not modelled; use an f-string")
    pieces = ["%" if piece == "%%" else piece for piece in pieces]
    for n, value in zip(holes, values, strict=True):
        hole = re.sub(r"\(\w+\)", "", pieces[n])
        simple = hole[1:] in _CONVERSIONS
        pieces[n] = (
            text(r, value, hole[1]) if simple else _text_of(r, _taking(operator.mod, hole, None), hole, value)
        )
    return joined(r, pieces)

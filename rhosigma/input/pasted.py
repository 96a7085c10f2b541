"""TOML as it comes out of a word processor or a slide, mended outside its strings."""

import json
import re
import tomllib

_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a", " ")
    | dict.fromkeys("\u202f\u205f\u3000\f", " ")
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
    | dict.fromkeys("\u2010\u2011\u2012−–—", "-")
)
_DOUBLE, _SINGLE = '["“”„]', "['‘’]"
_LAST = r"(?=[\s\u200b-\u200f\u2060\ufeff]*?(?:#[^\n]*)?(?:\n|\Z))"
_STRAIGHT = (
    r'"""(?:\\.|[^\\])*?""""{0,2}',
    r"'''.*?''''{0,2}",
    r'"(?:\\.|[^\\"\n])*+"',
    r"'[^'\n]*+'",
)
# A curly string may have curly quotes inside, so it ends at a quote that ends the line, if there is one.
_CURLY = tuple(
    pattern.replace("Q", quote)
    for quote in (_DOUBLE, _SINGLE)
    for pattern in ("Q{3}.*?Q{3,5}", rf"Q[^\n]*?Q{_LAST}", r"Q[^\n]*?Q")
)
_TOKEN = re.compile(
    rf"(?P<kept>#[^\n]*|{'|'.join(_STRAIGHT)})|(?P<curly>{'|'.join(_CURLY)})|(?P<bare>[^#\"“”„'‘’]+)", re.S
)


def mend(text: str) -> str:
    """`text` with plain spaces, minus signs and string delimiters. Every line keeps its number."""
    return _TOKEN.sub(_mend_token, text)


def _mend_token(token: re.Match[str]) -> str:
    if token.lastgroup != "curly":
        return token[0] if token.lastgroup == "kept" else token[0].translate(_PLAIN)
    quote = '"' if re.match(_DOUBLE, token[0]) else "'"
    width = 3 if re.match(f"{_DOUBLE}{{3}}|{_SINGLE}{{3}}", token[0]) and len(token[0]) >= 6 else 1
    body = token[0][width:-width]
    straight = f"{quote * width}{body}{quote * width}"
    try:
        tomllib.loads(f"key = {straight}")
    except tomllib.TOMLDecodeError:  # it has straight quotes inside
        return json.dumps(body, ensure_ascii=False) + "\n" * body.count("\n")
    return straight


def header_lines(text: str, name: str) -> list[int]:
    """The numbers of the lines on which a table `[[name]]` starts."""
    bare = _TOKEN.sub(lambda token: token["bare"] or "\n" * token[0].count("\n"), text)
    header = re.compile(rf"\s*\[\[\s*{name}\s*\]\]")
    return [number for number, line in enumerate(bare.split("\n"), 1) if header.match(line)]


def plain_value(printed: str) -> str:
    """A printed value that may have been pasted. What is inside a quoted string is left alone."""
    if quoted := re.fullmatch(rf"[^\w\"“”„]*{_DOUBLE}(.*){_DOUBLE}[^\w\"“”„]*", printed, re.S):
        before, after = printed[: quoted.start(1) - 1], printed[quoted.end(1) + 1 :]
        return f'{before.translate(_PLAIN)}"{quoted[1]}"{after.translate(_PLAIN)}'.strip()
    return printed.translate(_PLAIN).strip()

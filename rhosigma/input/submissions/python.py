"""What can be told from a Python file's text."""

import ast
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

_IMPORT = re.compile(r"^[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import[ \t]+(\([^)]*\)|[\w., \t*]+)", re.M)
_A_TEST = re.compile(r"(run_?)?(all_)?tests?(_\w*)?|check\w*|(unittest|pytest)\.main|doctest\.testmod")


def defined(text: str) -> list[str]:
    return re.findall(r"(?m)^(?:(?:def|class)[ \t]+)?(\w+)[ \t]*(?:[(=]|:$)", text)


def words(text: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"\w+", text)))


def keywords(text: str) -> list[str]:
    """The short strings, of which its parser's keywords are some."""
    return list(dict.fromkeys(re.findall(r"""["']([^\s"'(){}\[\]\\,;]{1,20})["']""", text)))


def imported(path: Path, text: str) -> Iterator[Path]:
    """Where each module that it imports would be, if that is its own."""
    yield path.parent / "__init__.py"
    for package, items in _IMPORT.findall(text):
        for name in ["", *re.findall(r"[\w.]+", items)]:
            parts = f"{package}.{name}".replace(".", " ").split()
            goes_up = package.startswith("..") or parts[:1] == [path.parent.name]
            for base in path.parents[: 1 + goes_up]:
                for count in range(1, len(parts) + 1):
                    stem = base.joinpath(*parts[:count])
                    yield from (stem.with_name(f"{stem.name}.py"), stem / "__init__.py")


def as_module(text: str) -> str:
    """The copy is in UTF-8, whatever the file declares."""
    return re.sub(r"\A((?:.*\n)?[ \t]*#.*?coding[:=][ \t]*)[-\w.]+", r"\1utf-8", text)


def without_tests(text: str) -> str:
    """The lines stay where they were."""
    try:
        with warnings.catch_warnings(action="ignore"):
            body = ast.parse(text).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return text
    lines = text.split("\n")
    for test in filter(_is_test, body):
        first, last = test.lineno - 1, test.end_lineno or test.lineno
        lines[first:last] = [""] * (last - first)
    return "\n".join(lines)


def _is_test(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Call):
        return bool(_A_TEST.fullmatch(ast.unparse(statement.value.func)))
    return isinstance(statement, ast.Assert)

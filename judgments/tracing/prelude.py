"""Built-in functions, said in the Python that is modelled. They are interpreted as a rule's own helpers are."""

# ruff: noqa: SIM110 (these are what the shorter spellings mean)

from typing import Any

_NONE: Any = object()


def listed(items: Any = (), /) -> Any:
    found = []
    for item in items:
        found.append(item)
    return found


def all_(items: Any, /) -> bool:
    for item in items:
        if not item:
            return False
    return True


def any_(items: Any, /) -> bool:
    for item in items:
        if item:
            return True
    return False


def contains(items: Any, wanted: Any) -> bool:
    return any((item,) == (wanted,) for item in items)


def between(low: int, n: int, high: int) -> bool:
    return low <= n < high


def count(items: Any, wanted: Any, /) -> int:
    return sum(1 for item in items if (item,) == (wanted,))


def index(items: Any, wanted: Any, /) -> int:
    for position, item in enumerate(items):
        if (item,) == (wanted,):
            return position
    raise ValueError("it is not in the list")


def reduce(function: Any, items: Any, initial: Any = _NONE, /) -> Any:
    for item in items:
        initial = item if initial is _NONE else function(initial, item)
    if initial is _NONE:
        raise TypeError("reduce() of empty iterable with no initial value")
    return initial


def prod(items: Any, /, *, start: Any = 1) -> Any:
    return reduce(lambda a, b: a * b, items, start)


def max_(first: Any, /, *others: Any, key: Any = None, default: Any = _NONE) -> Any:
    return _extreme(lambda new, old: new > old, first, others, key, default)


def min_(first: Any, /, *others: Any, key: Any = None, default: Any = _NONE) -> Any:
    return _extreme(lambda new, old: new < old, first, others, key, default)


def _extreme(beats: Any, first: Any, others: Any, key: Any, default: Any) -> Any:
    if others and default is not _NONE:
        raise TypeError("a default cannot go with several arguments")
    best = mark = _NONE
    for item in (first, *others) if others else first:
        own = item if key is None else key(item)
        if best is _NONE or beats(own, mark):
            best, mark = item, own
    if best is _NONE and default is _NONE:
        raise ValueError("the sequence is empty")
    return default if best is _NONE else best


def join(separator: str, items: Any) -> Any:
    text, gap = "", ""
    for item in listed(items):
        text, gap = text + gap + item, separator
    return text


def divmod_(a: Any, b: Any, /) -> Any:
    return a // b, a % b


def chain(*sources: Any) -> Any:
    return (item for source in sources for item in source)


def pairwise(items: Any, /) -> Any:
    return _pairs(iter(items))


def _pairs(items: Any) -> Any:
    last = _NONE
    for item in items:
        if last is not _NONE:
            yield last, item
        last = item


def added(items: Any, total: Any) -> Any:
    found = []
    for item in items:
        total = total + item
        found.append(item)
    return total, found


def itemgetter(key: Any, /) -> Any:
    return lambda items: items[key]


def attrgetter(name: str, /) -> Any:
    return lambda owner: reduce(getattr, name.split("."), owner)

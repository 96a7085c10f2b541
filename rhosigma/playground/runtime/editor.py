"""CodeMirror as modules that a browser can import, with no bundler."""

import json
import re

from rhosigma.playground.runtime import pins
from rhosigma.playground.runtime.archives import Files

_FROM = re.compile(r"""^((?:import|export) .* from )['"]([^'"]+)['"]""", re.MULTILINE)
_FOR_READERS = re.compile(r"^ */\*\*\n(?s:.*?)\*/\n|^ *//.*\n|^ +", re.MULTILINE)
"""Comments on lines of their own, and indentation. No string in these packages spans lines."""


def editor_modules(packages: Files) -> Files:
    """A file for each package, which imports the others from beside it."""
    modules = {}
    for name in pins.EDITOR:
        about = json.loads(packages[f"{name}/package.json"])
        entry = about.get("module") or about["exports"]["import"]
        text = _FOR_READERS.sub("", packages[f"{name}/{entry.removeprefix('./')}"].decode())
        modules[_file(name)] = _FROM.sub(lambda found: f"{found[1]}'./{_file(found[2])}'", text).encode()
    return modules


def _file(package: str) -> str:
    return f"{package.lstrip('@').replace('/', '-')}.js"

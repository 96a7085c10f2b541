"""The notices of the packages that a playground passes on."""

import json
import re
from email import message_from_bytes

from rhosigma.playground.runtime import pins
from rhosigma.playground.runtime.archives import Files, under

_NOTICE = re.compile(r"([^/]*\.dist-info/(licenses/)?)?(LICEN[CS]E|COPYING)[^/]*")


def licenses(packages: Files, wheels: Files) -> str:
    sections = ["This site holds copies of these packages, some without the parts that it does not use."]
    for pinned, files in ((pins.PYODIDE | pins.EDITOR, packages), (pins.LIBRARIES | pins.PROVER, wheels)):
        for name, version in pinned.items():
            own = under(name, files)
            texts = [text.decode(errors="replace") for path, text in own.items() if _NOTICE.fullmatch(path)]
            sections.append("\n\n".join([f"== {name} {version}", *(texts or [_stated(own)])]))
    return "\n\n".join(sections) + "\n"


def _stated(files: Files) -> str:
    """For a package that has no text of its license: the name of that, and where its source is."""
    if "package.json" in files:
        about = json.loads(files["package.json"])
        return f"License: {about.get('license')}. See {about.get('homepage')}"
    about = message_from_bytes(next(text for path, text in files.items() if path.endswith("-info/METADATA")))
    return f"License: {about['License-Expression'] or about['License']}. See {about['Home-page']}"

"""What a block tells the playground's script, so that its programs can be edited and run where they stand."""

from markupsafe import Markup

from rhosigma.notes.block import Block, Shown, draw
from rhosigma.notes.kinds import kind_of

_WORDS = ("variant", "judgment", "notation", "sequential")
_COUNTS = ("fuel", "memory", "bound", "calls", "depth")


def runnable(block: Block, shown: Shown, lang: str) -> str:
    """The block's HTML, with a playground's state for each of its programs. `lang` is its language's id there."""
    fence = block.fence
    view = "state" if fence.switch("store") else kind_of(fence).view
    settings = {"lang": lang, "view": view} | {key: fence.get(key) for key in _WORDS if fence.get(key)}
    settings |= {key: str(fence.count(key)) for key in _COUNTS if fence.get(key)}
    settings |= {"interleave": "yes"} if fence.switch("interleave") else {}
    written = dict(zip(("program", "other"), (source.text for source in fence.programs), strict=False))
    found = [
        {"program": witness.program} | ({"judgment": witness.judgment} if witness.judgment else {})
        for witness in shown.witnesses
    ]
    states = [settings | programs for programs in ([written] if written else found)]
    return draw("runnable", markup=Markup(shown.html), states=states) if states else shown.html

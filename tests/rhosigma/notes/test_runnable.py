"""What blocks tell a playground. The runtime is left out here; a browser runs the real one elsewhere."""

import json
import re

from rhosigma import build_notes
from rhosigma.playground import site

NOTES = """---
lang: IREF+print
notation: turnstile
---
```rhosigma run
fuel: 1,000
store: yes
---
print(1) % it's </div>
```
```rhosigma rules
```
```rhosigma orders
interleave: yes
---
1
```
```rhosigma witness
lang: eref
variant: dynamic-scope
```
"""


def test_each_program_carries_its_blocks_settings_and_the_page_reads_as_before(tmp_path, monkeypatch, build):
    monkeypatch.setattr(site, "site_files", lambda catalogue: {})
    plain = build(NOTES)
    build_notes(tmp_path / "page.md", out=tmp_path / "site", jobs=1, playground=True)
    html = (tmp_path / "site" / "page.html").read_text(encoding="utf-8")
    (run,), (orders,), (witness,) = map(json.loads, re.findall("data-runnable='(.*?)'", html))
    shared = {"lang": "iref+print", "notation": "turnstile"}
    assert run == shared | {"view": "state", "fuel": "1000", "program": "print(1) % it's </div>"}
    assert orders == shared | {"view": "orders", "interleave": "yes", "program": "1"}
    assert (witness["view"], witness["variant"]) == ("stepper", "dynamic-scope") and witness[
        "program"
    ] in plain
    assert re.sub("<[^>]*>", "", html).split() == re.sub("<[^>]*>", "", plain).split()

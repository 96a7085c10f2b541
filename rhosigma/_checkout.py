"""`judgments/`, `semantics/` and `properties/` lie beside this package, and are imported as parts of it.

So they take no top-level name that a user's own `semantics.py` could hide. A wheel has them inside the package, and
a checkout has links to them. Where git makes no links, as on Windows, the package looks beside itself instead.
"""

import os
import sys

_folders = sys.modules["rhosigma"].__path__
if not os.path.isdir(os.path.join(_folders[0], "judgments")):
    _folders.append(os.path.dirname(_folders[0]))

import json
import os
import subprocess
import sys

import pytest

SCRIPT = """
import json, sys
from hypothesis import configuration, settings
from hypothesis.database import DirectoryBasedExampleDatabase

if sys.argv[1] == "set":
    import numbers_of_mine
    configuration.set_hypothesis_home_dir("my-home")
    settings.register_profile("mine", max_examples=7, database=DirectoryBasedExampleDatabase("my-examples"))
    settings.load_profile("mine")

def state():
    home = configuration.storage_directory(intent_to_write=False)
    return str(getattr(home, "path", home)), id(settings.default), repr(settings.default)

before = state()
from rhosigma import assert_theorem
names = "get-after-set", "mutable-table-is-persistent"
results = [assert_theorem("curly-mut", name).to_json() for name in names]
print(json.dumps([before, state(), results]))
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """For a user who has set Hypothesis up and for one who has not: the script's output and its folder's files."""
    made = {}
    for user in ("set", "unset"):
        folder = tmp_path_factory.mktemp(user)
        (folder / "numbers_of_mine.py").write_text(f"NUMBERS = {list(range(1000, 1100))}")
        command = [sys.executable, "-B", "-c", SCRIPT, user]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
        made[user] = *json.loads(done.stdout), os.listdir(folder)
    return made


@pytest.mark.system
@pytest.mark.parametrize("user", ["set", "unset"])
def test_a_users_hypothesis_is_left_as_it_was(runs, user):
    before, after, _, files = runs[user]
    assert after == before
    assert files == ["numbers_of_mine.py"]


def test_a_users_settings_and_modules_change_no_result(runs):
    assert runs["set"][2] == runs["unset"][2]

"""The reports of `grade`: a page for the class and one for each student, a CSV, and Gradescope's results."""

import re
from itertools import count
from pathlib import Path

from rhosigma.api.grading.results import Grades
from rhosigma.display.grades.exports import as_csv, for_gradescope
from rhosigma.display.grades.pages import Pages
from rhosigma.display.publishing import publish
from rhosigma.input.submissions.gathering import common_folder

_LONGEST_NAME = 120


def write_reports(grades: Grades, folder: Path) -> None:
    common = common_folder(one.file for one in grades)
    names = {one.file: one.file.removeprefix(f"{common}/") for one in grades}
    pages, homes = Pages(grades.language), _homes(names)
    files = {"index.html": pages.of_class(grades, names, homes), "grades.csv": as_csv(grades, homes)}
    for one in grades:
        files[f"{homes[one.file]}/index.html"] = pages.of_student(one, names[one.file])
        files[f"{homes[one.file]}/results.json"] = for_gradescope(one)
    # Gradescope runs one student's files at a time, and reads this one. There may be a draft among them.
    files["results.json"] = for_gradescope(max(grades, key=lambda one: one.score))
    encoded = {name: text.encode("utf-8", "backslashreplace") for name, text in files.items()}
    publish(encoded, folder, "grades")


def _homes(names: dict[str, str]) -> dict[str, str]:
    """A folder for each, with a name that is safe on any system."""
    homes: dict[str, str] = {}
    taken: set[str] = set()
    for file, name in names.items():
        stem = re.sub(r"\W+", "-", name).strip("-").encode()[-_LONGEST_NAME:].decode(errors="ignore")
        choices = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        home = next(choice for choice in choices if choice and choice.casefold() not in taken)
        taken.add(home.casefold())
        homes[file] = f"students/{home}"
    return homes

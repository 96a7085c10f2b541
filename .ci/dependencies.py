"""What pyproject.toml promises of the dependencies.

`lowest` prints each at its lower bound. `wheels FOLDER` downloads wheels alone for every Python and platform.
"""

import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from email import message_from_bytes
from pathlib import Path
from zipfile import ZipFile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PROJECT = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
PYTHONS = "3.11", "3.12", "3.13", "3.14"
SYSTEMS = {"linux": ("Linux", "posix"), "darwin": ("Darwin", "posix"), "win32": ("Windows", "nt")}


def _linux(machine: str, glibc: int) -> list[str]:
    return [f"manylinux2014_{machine}", *(f"manylinux_2_{n}_{machine}" for n in range(17, glibc + 1))]


PLATFORMS = {
    ("linux", "x86_64"): _linux("x86_64", 31),
    ("linux", "aarch64"): _linux("aarch64", 35),
    ("darwin", "x86_64"): ["macosx_13_0_x86_64"],
    ("darwin", "arm64"): ["macosx_13_0_arm64"],
    ("win32", "AMD64"): ["win_amd64"],
}


def lowest() -> None:
    for requirement in map(Requirement, PROJECT["project"]["dependencies"]):
        (bound,) = (one.version for one in requirement.specifier if one.operator == ">=")
        print(f"{requirement.name}=={bound}")


def wheels(folder: Path) -> None:
    def every_python(platform: tuple[str, str]) -> None:
        for python in PYTHONS:
            names = _download(folder / "-".join(platform), python, *platform)
            print(f"Python {python} on {' '.join(platform)}: {len(names)} wheels", flush=True)

    with ThreadPoolExecutor() as threads:
        list(threads.map(every_python, PLATFORMS))


def _download(folder: Path, python: str, system: str, machine: str) -> set[str]:
    """pip reads environment markers for the machine that it runs on, so they are read again here for the target."""
    target = {
        "python_version": python,
        "python_full_version": f"{python}.0",
        "sys_platform": system,
        "platform_system": SYSTEMS[system][0],
        "os_name": SYSTEMS[system][1],
        "platform_machine": machine,
    }
    command = [sys.executable, "-m", "pip", "download", "--only-binary=:all:", "--python-version", python]
    command += [f"--dest={folder}", *(f"--platform={tag}" for tag in PLATFORMS[system, machine])]
    needs = [
        (text, "") for text in (*PROJECT["project"]["dependencies"], *PROJECT["build-system"]["requires"])
    ]
    wanted: dict[str, Requirement] = {}
    got: dict[str, tuple[str, list[str]]] = {}
    while True:
        for text, extra in needs:
            requirement = Requirement(text)
            if not requirement.marker or requirement.marker.evaluate(target | {"extra": extra}):
                requirement.marker = None
                wanted[str(requirement)] = requirement
        if got and all(_is_met(requirement, got) for requirement in wanted.values()):
            more = [
                (text, extra)
                for requirement in wanted.values()
                for text in got[canonicalize_name(requirement.name)][1]
                for extra in ("", *requirement.extras)
            ]
            if more == needs:
                return {requirement.name for requirement in wanted.values()}
            needs = more
            continue
        done = subprocess.run([*command, *wanted], capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"Python {python} on {system} {machine}:\n{done.stderr}")
        files = [line.split()[-1] for line in done.stdout.splitlines() if line.lstrip().startswith(_SAVED)]
        got = dict(_described(folder / Path(file).name) for file in files)
        if missing := [text for text, requirement in wanted.items() if not _is_met(requirement, got)]:
            sys.exit(f"Python {python} on {system} {machine}: pip named no wheel for {', '.join(missing)}")


_SAVED = "Saved ", "File was already downloaded "


def _described(wheel: Path) -> tuple[str, tuple[str, list[str]]]:
    with ZipFile(wheel) as archive:
        name = next(name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
        about = message_from_bytes(archive.read(name))
    return canonicalize_name(about["Name"]), (about["Version"], about.get_all("Requires-Dist", []))


def _is_met(requirement: Requirement, got: dict[str, tuple[str, list[str]]]) -> bool:
    name = canonicalize_name(requirement.name)
    return name in got and requirement.specifier.contains(got[name][0], prereleases=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["lowest"]:
            lowest()
        case ["wheels", folder]:
            wheels(Path(folder))
        case _:
            sys.exit(__doc__)

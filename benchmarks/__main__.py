from importlib import import_module

import click
from tabulate import tabulate

# Those that measure memory come first, while this process is still smaller than its children.
_MODULES = {
    "scale": "extremes",
    "runaways": "extremes",
    "interleavings": "interleavings",
    "programs": "speed",
    "longer": "speed",
    "languages": "speed",
    "commands": "speed",
    "starting": "checking",
    "checking": "checking",
    "rechecking": "checking",
    "reading": "reading",
    "grammars": "reading",
}


@click.command()
@click.argument("tables", nargs=-1, type=click.Choice(list(_MODULES)))
def main(tables: tuple[str, ...]) -> None:
    """Print the tables of docs/figures.md: the named ones, or all. Run it on an idle machine."""
    for name, module in _MODULES.items():
        if name in tables or not tables:
            click.echo(f"{name}\n")
            rows = list(getattr(import_module(f"benchmarks.{module}"), name)())
            click.echo(tabulate(rows, "keys", "github", disable_numparse=True) + "\n")


main()

"""What the commands that build a playground say of serving it."""

import shlex


def how_to_serve(folder: str) -> str:
    command = f"python3 -m http.server --bind 127.0.0.1 --directory {shlex.quote(folder)}"
    return f"To try it, run this, and open the address that it gives:\n  {command}"

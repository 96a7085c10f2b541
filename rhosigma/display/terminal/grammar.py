"""A language's grammar, as on a blackboard."""

from rhosigma.judgments.syntax import Syntax
from rhosigma.semantics.syntax.bnf import Blackboard


def show_grammar(syntax: Syntax, room: int) -> str:
    """The productions, in lines of about `room` characters; and the levels of precedence, if it has any."""
    board = Blackboard(syntax)
    productions, lines = board.productions(), []
    width = max(map(len, productions))
    for letter, alternatives in productions.items():
        lines.append(f"{letter:<{width}} ::= {''.join(alternatives[:1])}")
        for alternative in alternatives[1:]:
            if len(lines[-1]) + len(alternative) + 3 > room:
                lines.append(" " * (width + 2))
            lines[-1] += f" | {alternative}"
    levels = [f"  {' | '.join(forms)}{f'   ({side})' if side else ''}" for forms, side in board.precedence()]
    return "\n".join([*lines, *(["", "from tightest to loosest:", *levels] if levels else [])])

"""Every order in which a program's independent operands could run. `search.orders` is the way in."""

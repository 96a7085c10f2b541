"""Every order in which a program's independent operands could run. The stages, in order:

1. `analyse`: which operands are independent, read from the rules' paths.
2. `execute`: one rule runs from premise to premise, and the cells that it touches are noted.
3. `explore`: each order of operands that race is tried, once for each distinct state, within a budget.

`interleave` stands in for the last two where operands may take turns. `outcomes.orders` drives them all, and gives a
`report.Orders`.
"""

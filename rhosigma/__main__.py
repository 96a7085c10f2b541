"""`python -m rhosigma`"""

from rhosigma.cli import main

main(prog_name="rhosigma")

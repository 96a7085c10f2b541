"""Stage 1: what the rules' paths say about which operands are independent."""

"""The public functions, one module for each job. `rhosigma` offers them, and the commands call them."""

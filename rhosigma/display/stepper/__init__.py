"""The stepper: a run as an HTML page that goes forward and back, with a picture of ρ and σ."""

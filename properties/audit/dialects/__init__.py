"""Which forms an interpreter has, and how its course writes them. It is asked only what it can read."""

"""Stage 3: drawing a page as text, HTML or LaTeX."""

"""Results as text, HTML, LaTeX and sympy, and progress bars."""

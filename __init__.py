"""Two-echelon electric vehicle routing."""

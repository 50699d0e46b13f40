"""Commands, the live display and reports."""

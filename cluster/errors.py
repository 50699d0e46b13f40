"""The error that is not the user's doing."""


class SolveError(RuntimeError):
    """A run broke down: Ray did not start, or workers or the coordinator kept failing."""

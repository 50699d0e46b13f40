"""When a limit counts as broken."""

from collections.abc import Iterator

ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-12
PROOF_MARGIN = 1e-4  # well above the tolerance, so that rounding never proves an instance wrong

Breaches = Iterator[str]


def exceeds(value: float, limit: float) -> bool:
    """Written as a negation so that NaN exceeds everything."""
    return not value <= limit + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(limit)

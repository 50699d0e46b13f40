"""A day that has begun: where everything stands, and what is left of its plan."""

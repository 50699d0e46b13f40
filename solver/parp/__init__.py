"""The time-dependent prize-collecting arc routing problem."""

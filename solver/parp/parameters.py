"""The parameters of each method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GreedyParameters:
    """The baseline has none."""


@dataclass(frozen=True)
class IgParameters:
    alpha: int = 8  # a step removes up to this many orders from the tour
    string_share: float = 0.7  # of steps remove consecutive orders; the others, scattered ones
    force_share: float = 0.2  # of steps first insert an unserved order, whether or not it pays
    noise: float = 0.1  # how much chance blurs the scores of insertions
    second_looks: int = 2  # unchanged positions that each scan examines, on average
    exchange: bool = True  # whether a step ends with the exchange local search
    start_temperature: float = 0.2  # as a share of the mean prize
    end_temperature: float = 0.04

    def __post_init__(self) -> None:
        if not 1 <= self.alpha <= 1000:
            raise ValueError(f"alpha must be from 1 to 1000, not {self.alpha}")
        if not 1 <= self.second_looks <= 10_000:
            raise ValueError(f"second_looks must be from 1 to 10000, not {self.second_looks}")
        for name in ("string_share", "force_share", "noise"):
            if not 0 <= getattr(self, name) <= 1:
                raise ValueError(f"{name} must be from 0 to 1, not {getattr(self, name)}")
        if not 0 < self.end_temperature <= self.start_temperature <= 1000:
            raise ValueError(
                "temperatures must keep 0 < end_temperature ≤ start_temperature ≤ 1000"
            )

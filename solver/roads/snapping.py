"""OSRM moves every site to a road, however far away that is. `gaps` are those moves, in km."""

import warnings
from collections.abc import Iterable, Sequence

from e2e_solve.solver.errors import InputError, InputWarning
from e2e_solve.solver.model import Site
from e2e_solve.solver.model.validation import shown

MAX_GAP_KM = 1.0
NOTABLE_GAP_KM = 0.25
_MAX_NAMED = 10


def refuse_far_sites(source: str, sites: Sequence[Site], gaps: Iterable[float]) -> None:
    far = [(site, gap) for site, gap in zip(sites, gaps, strict=True) if gap > MAX_GAP_KM]
    problems = [
        f"{source}: {shown(site.id)}, at latitude {site.y:g} and longitude {site.x:g}, is "
        f"{gap:,.1f} km from the nearest road; check its coordinates, and that the map covers it"
        for site, gap in far[:_MAX_NAMED]
    ]
    if len(far) > _MAX_NAMED:
        problems.append(f"{source}: in all, {len(far):,} of {len(sites):,} sites are off the map")
    if problems:
        raise InputError(*problems)


def warn_of_gaps(source: str, sites: Sequence[Site], gaps: Iterable[float]) -> None:
    notable = [
        f"{shown(site.id)} ({1000 * gap:.0f} m)"
        for site, gap in zip(sites, gaps, strict=True)
        if NOTABLE_GAP_KM < gap <= MAX_GAP_KM
    ]
    if notable:
        more = f" and {len(notable) - _MAX_NAMED:,} more" if len(notable) > _MAX_NAMED else ""
        finding = f"the road ends short of {', '.join(notable[:_MAX_NAMED])}{more}"
        warnings.warn(f"{source}: {finding}; the rest is not counted", InputWarning, stacklevel=2)

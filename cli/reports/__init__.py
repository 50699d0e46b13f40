"""A plan to look at and hand out. The file's suffix chooses the kind of report."""

import os
from importlib import import_module
from pathlib import Path

from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.driver_folder import require_folder, write_driver_pages
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import require_writable, write_atomically
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.formats.vroom.query import VroomInstance
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan

__all__ = ["require_report_path", "write_report"]

_VROOM = ".vroom.json"
# Named, not imported, since matplotlib and openpyxl are slow to load.
_RENDERERS = {
    ".html": ("page", "render_html"),
    ".png": ("picture", "render_png"),
    ".svg": ("picture", "render_svg"),
    ".geojson": ("geojson", "render_geojson"),
    ".gpx": ("gpx", "render_gpx"),
    ".csv": ("schedules", "render_csv"),
    ".xlsx": ("workbook", "render_xlsx"),
    _VROOM: ("vroom", "render_vroom"),
}
_MAPS = ("page", "picture", "geojson", "gpx")
_FOR_PEOPLE = (".html", ".png", ".svg", ".xlsx")
MAX_SHOWN_CUSTOMERS = 20_000


def require_report_path(path: str | Path, instance: Instance | None = None) -> None:
    """Fail now, rather than after the search, if no report can go to `path`."""
    suffix = _suffix(path)
    is_for_people = _is_folder(path) or suffix in _FOR_PEOPLE
    if is_for_people and instance and (count := len(instance.customers)) > MAX_SHOWN_CUSTOMERS:
        raise InputError(
            f"{path}: {count:,} customers are more than the {MAX_SHOWN_CUSTOMERS:,} that such a "
            "report can show; use .csv, .geojson or .gpx"
        )
    if _is_folder(path):
        require_folder(Path(path))
        return
    if suffix not in _RENDERERS:
        raise InputError(
            f"{path}: a report's name must end in one of {', '.join(_RENDERERS)}, "
            "or in / for a folder with a page for each driver"
        )
    if suffix == ".gpx" and instance and instance.metric != "geographic":
        raise InputError(f"{path}: GPX needs latitudes and longitudes, but the sites have x and y")
    if suffix == _VROOM and instance and (instance.has_begun or instance.running_day):
        cause = "holds only days that have not begun; use a .json plan"
        raise InputError(f"{path}: VROOM's output form {cause}")
    if suffix == _VROOM and instance and not isinstance(instance, VroomInstance):
        raise InputError(f"{path}: VROOM's output form needs an instance read from VROOM's input")
    require_writable(path)


def write_report(
    instance: Instance, plan: Plan, path: str | Path, options: ReadOptions | None = None
) -> None:
    """Check the plan and write it up. One that is not feasible is marked as such.

    `options` are those that the instance was read with: maps follow the streets that they name.
    A `path` that ends in a slash, which only a string can, gets a page for each driver.
    """
    require_report_path(path, instance)
    findings = Findings(instance, plan)
    if _is_folder(path):
        write_driver_pages(findings, Path(path))
        return
    module, function = _RENDERERS[_suffix(path)]
    render = getattr(import_module(f"{__name__}.{module}"), function)
    subject = Drawing(findings, options or ReadOptions()) if module in _MAPS else findings
    write_atomically(path, render(subject))


def _suffix(path: str | Path) -> str:
    return _VROOM if str(path).lower().endswith(_VROOM) else Path(path).suffix.lower()


def _is_folder(path: str | Path) -> bool:
    return str(path).endswith(("/", os.sep))

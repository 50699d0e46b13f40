"""A plan to look at and hand out. The file's suffix chooses the kind of report."""

from importlib import import_module
from pathlib import Path

from e2e_solve.cli.reports.drawing import Drawing
from e2e_solve.cli.reports.findings import Findings
from e2e_solve.solver.errors import InputError
from e2e_solve.solver.formats.files import require_writable, write_atomically
from e2e_solve.solver.formats.options import ReadOptions
from e2e_solve.solver.model import Instance
from e2e_solve.solver.model.plan import Plan

__all__ = ["require_report_path", "write_report"]

# Named, not imported, since matplotlib and openpyxl are slow to load.
_RENDERERS = {
    ".html": ("page", "render_html"),
    ".png": ("picture", "render_png"),
    ".svg": ("picture", "render_svg"),
    ".geojson": ("geojson", "render_geojson"),
    ".csv": ("schedules", "render_csv"),
    ".xlsx": ("workbook", "render_xlsx"),
}
_MAPS = ("page", "picture", "geojson")


def require_report_path(path: str | Path) -> None:
    """Fail now, rather than after the search, if no report can go to `path`."""
    if Path(path).suffix.lower() not in _RENDERERS:
        raise InputError(f"{path}: a report's name must end in one of {', '.join(_RENDERERS)}")
    require_writable(path)


def write_report(
    instance: Instance, plan: Plan, path: str | Path, options: ReadOptions | None = None
) -> None:
    """Check the plan and write it up. One that is not feasible is marked as such.

    `options` are those that the instance was read with: maps follow the streets that they name.
    """
    require_report_path(path)
    module, function = _RENDERERS[Path(path).suffix.lower()]
    render = getattr(import_module(f"{__name__}.{module}"), function)
    findings = Findings(instance, plan)
    subject = Drawing(findings, options or ReadOptions()) if module in _MAPS else findings
    write_atomically(path, render(subject))

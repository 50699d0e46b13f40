"""Copy into instances/records every plan of some bench runs that beats the one kept there.

    python benchmarks/keep_records.py RESULTS_FOLDER...

Only plans for an instance as its file gives it are kept, so that `e2e-solve check` needs no option.
"""

import csv
import io
import json
import sys
from pathlib import Path

from e2e_solve import Plan, check, read, read_plan
from e2e_solve.solver.formats.files import write_atomically

RECORDS = Path(__file__).resolve().parents[1] / "instances" / "records"
COLUMNS = "instance", "file", "cost", "reference", "reference_column"


def rows_of(table: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(table.read_text().splitlines())) if table.exists() else []


def least_document(plan: Plan, cost: float) -> str:
    """The plan file without what the checker works out anyway."""
    trucks = [
        [{"id": stop.id} | ({"quantity": stop.quantity} if stop.quantity else {}) for stop in tour]
        for tour in plan.truck_routes
    ]
    vehicles = [[{"id": stop} for stop in route] for route in plan.delivery_routes]
    document = {
        "format": "e2e-plan",
        "version": 1,
        "instance": plan.instance,
        "feasible": True,
        "cost": round(cost, 4),
        "truck_routes": [{"stops": stops} for stops in trucks],
        "delivery_routes": [{"stops": stops} for stops in vehicles],
    }
    return json.dumps(document, separators=(",", ":")) + "\n"


def main(folders: list[Path]) -> None:
    kept = {row["instance"]: row for row in rows_of(RECORDS / "costs.csv")}
    for folder in folders:
        for run in rows_of(folder / "results.csv"):
            file = Path(run["file"])
            record = float(kept[file.stem]["cost"]) if file.stem in kept else float("inf")
            if not run["plan"] or float(run["cost"]) > record - 1e-3:
                continue
            plan = read_plan(folder / run["plan"])
            if (report := check(read(file), plan)).feasible:
                write_atomically(RECORDS / f"{file.stem}.json", least_document(plan, report.cost))
                place = {"instance": file.stem, "file": f"{file.parent.name}/{file.name}"}
                kept[file.stem] = run | place | {"cost": f"{report.cost:.4f}"}
    table = io.StringIO()
    writer = csv.DictWriter(table, COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(sorted(kept.values(), key=lambda row: row["file"]))
    write_atomically(RECORDS / "costs.csv", table.getvalue())


if __name__ == "__main__":
    main([Path(folder) for folder in sys.argv[1:]])

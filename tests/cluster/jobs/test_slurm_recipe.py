"""The manual's Slurm script, on a fresh account, with stand-ins for the programs that it calls."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[3] / "docs" / "cluster.md"
STAND_INS = {
    "srun": 'while [[ $1 == --* ]]; do shift; done; exec "$@"',
    "ray": """[[ $RAY_AUTH_TOKEN && ! $BROKEN ]] || exit 1
        if [[ $1 == status ]]; then test -e up; else touch up; sleep 1; fi""",
    "e2e-solve": 'echo "$RAY_AUTH_TOKEN"',
    "sleep": "exec /bin/sleep 0.2",
}


@pytest.mark.parametrize("broken", ["", "yes"])
def test_it_makes_a_token_and_gives_up_on_a_head_that_has_died(tmp_path, broken):
    for name, body in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{body}\n")
        (tmp_path / name).chmod(0o755)
    script = re.search(r"```bash\n(.*?#SBATCH.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    path = os.pathsep.join([str(tmp_path), str(Path(sys.executable).parent), os.defpath])
    done = subprocess.run(
        ["bash", "-c", script],
        cwd=tmp_path,
        env={"PATH": path, "HOME": str(tmp_path), "BROKEN": broken},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (done.returncode, len(done.stdout.strip())) == ((1, 0) if broken else (0, 64))

"""The real command line, for instance files that hold a toy's fields as JSON."""

import json
import sys
from pathlib import Path

from toy import Toy

from e2e_solve.cli import request
from e2e_solve.cli.main import main


def load_toy(path, **_):
    return Toy(**json.loads(Path(path).read_text()))


if __name__ == "__main__":
    request.load_problem = load_toy
    sys.exit(main())

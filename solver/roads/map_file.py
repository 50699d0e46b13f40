"""An OpenStreetMap file, routed by OSRM's library in this process."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.metadata import version
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any

from e2e_solve.solver.errors import InputError
from e2e_solve.solver.roads.cache import built_once, roads_cache
from e2e_solve.solver.roads.map_order import regular_map
from e2e_solve.solver.roads.router import Answer, Position, Router, log

_SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
_MAX_POSITIONS = 2000  # the library has no limit, but its answers are bulky
_HEARTBEAT_SECONDS = 15
_OWN_RULES = {"bicycle": Path(__file__).with_name("cargo_bike.lua")}
_IS_WINDOWS = sys.platform == "win32"
# How a program ends without memory: by SIGKILL, or on Windows with STATUS_NO_MEMORY.
_OUT_OF_MEMORY = (-9, 0xC0000017)


class MapFile(Router):
    def __init__(self, path: str | Path, profile: str) -> None:
        super().__init__(str(path), _MAX_POSITIONS)
        self.path, self.profile = Path(path), profile
        cache = cache_of(self.path)
        import osrm

        self.osrm, self.package = osrm, Path(osrm.__file__).parent
        name = f"{profile}-{version('osrm-bindings')}"
        if own_rules := _OWN_RULES.get(profile):
            name += f"-{hashlib.sha256(own_rules.read_bytes()).hexdigest()[:8]}"
        folder = built_once(cache / name, self._prepare)
        self.moves_file = cache / f"{name}-moves.json"
        self.engine = osrm.OSRM(
            storage_config=str(folder / "map.osrm"), algorithm="CH", use_shared_memory=False
        )

    def ask(self, service: str, positions: Sequence[Position], **parameters: Any) -> Answer:
        name = service.capitalize()
        number = parameters.pop("number", None)  # the library has it only as an attribute
        request = getattr(self.osrm, f"{name}Parameters")(
            coordinates=list(positions), generate_hints=False, **parameters
        )
        if number:
            request.number_of_results = number
        try:
            return self._plain(getattr(self.engine, name)(request))
        except RuntimeError as error:
            raise InputError(f"{self.source}: by {self.profile}, OSRM says: {error}") from None

    def _plain(self, value: Any) -> Any:
        """The library's own containers as dicts and lists."""
        if isinstance(value, self.osrm.Object):
            return {key: self._plain(value[key]) for key in value}
        if isinstance(value, self.osrm.Array):
            return [item if type(item) is float else self._plain(item) for item in value]
        return value

    def _prepare(self, folder: Path) -> None:
        log.info("Preparing %s for the profile %s; this is done once", self.source, self.profile)
        regular = regular_map(self.path, folder.parent)
        extract = ("--profile", self._rules(folder.parent), "--output", "map", regular)
        self._run("step 1 of 2, reading the streets", folder, "osrm-extract", *extract)
        self._run("step 2 of 2, finding shortcuts", folder, "osrm-contract", "map.osrm")

    def _rules(self, scratch: Path) -> Path:
        """Ours load OSRM's, which it looks for in the same folder."""
        stock = self.package / "share" / "profiles"
        if self.profile not in _OWN_RULES:
            return stock / f"{self.profile}.lua"
        together = scratch / "profiles"
        for path in stock.rglob("*.lua"):  # copytree would keep a read-only install's permissions
            (copy := together / path.relative_to(stock)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        own = _OWN_RULES[self.profile]
        return shutil.copyfile(own, together / own.name)

    def _start(self, folder: Path, tool: str, *arguments: str | Path) -> subprocess.Popen[str]:
        program, environment = self.package / "bin" / tool, None
        if _IS_WINDOWS:  # there, a program finds the libraries of its wheel only by PATH
            program = program.with_suffix(".exe")
            folders = (str(self.package.with_name("osrm_bindings.libs")), os.getenv("PATH", ""))
            environment = os.environ | {"PATH": os.pathsep.join(folders)}
        try:
            return subprocess.Popen(
                [program, "--verbosity", "ERROR", *arguments],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                errors="replace",
            )
        except OSError as error:
            advice = "install osrm-bindings again, or give an OSRM server with --osrm URL"
            raise InputError(f"{program}: cannot be run: {error.strerror}; {advice}") from None

    def _run(self, step: str, folder: Path, tool: str, *arguments: str | Path) -> None:
        log.info("  %s", step)
        with self._start(folder, tool, *arguments) as process:
            try:
                for beats in count(1):
                    try:
                        output, _ = process.communicate(timeout=_HEARTBEAT_SECONDS)
                        break
                    except subprocess.TimeoutExpired:
                        log.info("  %s: %d s so far", step, beats * _HEARTBEAT_SECONDS)
            finally:
                process.kill()
        if process.returncode:
            raise InputError(f"{self.source}: {self._cause(process.returncode, output)}")

    def _cause(self, status: int, output: str) -> str:
        if status in _OUT_OF_MEMORY or "bad_alloc" in output:
            return "preparing it was stopped, likely for want of memory; cut the map to your area"
        if re.search("no edges|no nodes", output, re.IGNORECASE):
            return f"holds no roads for the profile {self.profile}"
        last_line = output.strip().rpartition("\n")[2]
        detail = re.sub(r"\x1b\[\d*m|\[[^]]*\]|what\(\):", "", last_line).strip()[:200]
        return (
            f"cannot be prepared ({detail or f'status {status}'}); unless the disk is full, it is "
            "damaged or no OpenStreetMap file: download it again"
        )


def cache_of(path: Path) -> Path:
    """The folder for all that is made from a map. It goes by content, so a new map gets its own."""
    if not (find_spec("osrm") and find_spec("osmium")):
        install = "pip install 'e2e-solve[roads]'"
        if sys.version_info < (3, 12):
            raise InputError(
                f"--map needs Python 3.12 or later, and this is 3.11. There, run {install}; "
                "or give an OSRM server with --osrm URL, which works on any Python"
            )
        raise InputError(f"--map needs the extra for roads: {install}")
    if not path.name.endswith(_SUFFIXES):
        raise InputError(f"{path}: --map takes an OpenStreetMap file, named .osm.pbf or .osm")
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: cannot be read: it is not a file")
        with path.open("rb") as file:
            return roads_cache(f"maps/{hashlib.file_digest(file, 'sha256').hexdigest()[:24]}")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None

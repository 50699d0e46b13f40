"""Submitting, where a stand-in for the cluster will do. test_two_nodes.py has the real one."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from toy import job

from e2e_solve import InputError
from e2e_solve.cluster.jobs.events import Event, parse_events, progress_from
from e2e_solve.cluster.jobs.submission import Cluster
from e2e_solve.cluster.runtime.packaging import copy_package, requirements


@contextmanager
def dashboard(ray_version, python_version):
    answers = {
        "/api/version": {"ray_version": ray_version},
        "/api/v0/cluster_metadata": {"data": {"pythonVersion": python_version}},
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(answers[self.path]).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize(
    ("versions", "advice"),
    [(("2.9.3", "3.12.1"), "runs Ray 2.9.3"), (("2.100.0", "3.9.18"), "runs Python 3.9.18")],
)
def test_a_cluster_that_is_too_old_is_refused_before_anything_is_sent(versions, advice):
    with dashboard(*versions) as address, pytest.raises(InputError, match=advice):
        Cluster(address).submit(job(seconds=1), 2)


def test_a_closed_port_says_what_to_check():
    with pytest.raises(InputError, match="no Ray dashboard answers"):
        Cluster("http://127.0.0.1:9")


def test_only_the_code_and_presets_that_nodes_need_are_shipped(tmp_path):
    copy = copy_package(tmp_path)
    assert {path.name for path in copy.iterdir()} == {"__init__.py", "cluster", "configs", "solver"}
    assert {path.suffix for path in copy.rglob("*.*")} == {".py", ".toml"}


def test_pip_is_asked_for_neither_ray_nor_development_tools():
    names = " ".join(requirements())
    assert "numba" in names
    assert "ray" not in names
    assert "pytest" not in names


def test_events_survive_any_text_and_other_lines_in_the_log():
    event = Event(3, "message", 'a "name"\nwith lines and @e2e-solve {}')
    assert parse_events(f"Ray says hello\n{event.line()}\n{event.line()[:30]}") == [event]


def test_version_1_of_the_log_is_read():
    line = (
        '@e2e-solve {"version": 1, "number": 0, "kind": "progress", "body": {"seconds": 1.5, '
        '"time_limit": 10, "share": 0.15, "cost": 7.5, "missing": 0, '
        '"workers": [[0, "lns", "searching", 900, 600.0, 0.15, 7.5, 0, 2, 1]]}}'
    )
    (worker,) = progress_from(parse_events(line)[0].body).workers
    assert (worker.recipe, worker.steps, worker.sent, worker.taken) == ("lns", 900, 2, 1)
    with pytest.raises(InputError, match="another release"):
        parse_events(line.replace('"version": 1', '"version": 3'))

"""Jobs through the run's server, each a small function of the test's own."""

import base64
import json
import os
import pickle
import signal
import subprocess
import sys
import time

import pytest

from noiselens.pipeline.client import ADDRESS

JOBS = """
import os, time
import numpy, threadpoolctl
from noiselens.errors import UserError
calls = []

def tell(threads):
    calls.append(1)
    pools = {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
    print(len(calls), threads, *pools, os.getppid(), os.path.basename(os.getcwd()), os.environ["MARK"])

def refuse():
    raise UserError("a.csv: is wrong")

def wait():
    print(os.getpid(), flush=True)
    time.sleep(60)
"""
RUN = """
import os, sys
from noiselens.pipeline import server
server.prepare("other", "other")
server.start()
print(os.environ[server.ADDRESS], flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The environment of a run's jobs. They find JOBS as a part of noiselens."""
    folder = tmp_path_factory.mktemp("server")
    for name in ("trial", "other"):
        (folder / f"{name}.py").write_text(JOBS)
    (folder / "sitecustomize.py").write_text(f"import noiselens; noiselens.__path__.append({str(folder)!r})")
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}
    with subprocess.Popen([sys.executable, "-c", RUN], env=env, stdin=-1, stdout=-1, text=True) as run:
        yield env | {ADDRESS: (address := run.stdout.readline().strip())}
    assert not os.path.exists(os.path.dirname(address))


def start(function, env, folder, threads=1, module="trial"):
    call = {"step": function, "version": 1, "watch": None, "arguments": {}}
    arguments = base64.b64encode(pickle.dumps({})).decode()
    files = {"function": f"{module}:{function}", "input": {}, "output": {}, "arguments": arguments}
    command = [sys.executable, "-m", "noiselens.steps", str(threads), "job.log"]
    job = subprocess.Popen(command, env=env, cwd=folder, stdin=-1, stdout=-1, stderr=-1, text=True)
    job.stdin.write(f"{json.dumps(call)}\n{json.dumps(files)}\n")
    job.stdin.close()
    return job


def test_a_served_job_runs_as_in_a_process_of_its_own(served, tmp_path):
    alone, parents = served | {ADDRESS: str(tmp_path / "gone")}, []
    for env, threads in ((served, 1), (served, 2), (alone, 1)):
        with start("tell", env | {"MARK": f"m{threads}"}, tmp_path, threads) as job:
            *counts, parent, folder, mark = job.stdout.read().split()
        assert (counts, folder, mark) == (["1", *[str(threads)] * 2], tmp_path.name, f"m{threads}")
        parents.append(int(parent))
    assert parents[0] == parents[1] != parents[2] == os.getpid()


def test_a_module_that_was_loaded_ahead_has_a_server_of_its_own(served, tmp_path):
    parents = set()
    for module in ("trial", "other"):
        with start("tell", served | {"MARK": "m"}, tmp_path, module=module) as job:
            parents.add(int(job.stdout.read().split()[3]))
    assert len(parents - {os.getpid()}) == 2


def test_a_refusal_reaches_the_terminal_the_log_and_the_status(served, tmp_path):
    with start("refuse", served, tmp_path) as job:
        assert job.stderr.read() == "noiselens: error: a.csv: is wrong\n" and job.wait() == 1
    assert "a.csv: is wrong" in (tmp_path / "job.log").read_text()


def test_a_killed_job_is_reported_and_a_killed_client_takes_its_job_along(served, tmp_path):
    with start("wait", served, tmp_path) as job:
        os.kill(int(job.stdout.readline()), signal.SIGKILL)
        assert "job.log was killed" in job.stderr.read() and job.wait() == 137
    with start("wait", served, tmp_path) as job:
        job.stdout.readline()
        job.kill()
        began = time.monotonic()
        assert job.stdout.read() == "" and time.monotonic() - began < 50  # the job would sleep on for 60 s

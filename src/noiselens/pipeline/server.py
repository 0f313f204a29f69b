"""One process that loads each job's modules once, and forks a copy of itself for every job of a local run.

Starting Python and its libraries takes longer than a small depth does. A fork shares nothing that a job has
changed, so a job runs as it would in a new process. The server ends with the run, and a job with its client.
"""

import atexit
import contextlib
import fcntl
import gc
import importlib
import json
import marshal
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Collection
from functools import cache
from typing import Any, NoReturn

from noiselens.pipeline.client import ADDRESS, ANY_JOB
from noiselens.pipeline.runner import run_job, thread_variables

# A short job spends a third of its time being handed fresh pages. So the C library keeps those that
# arrays have freed, and asks for large ones. Other C libraries ignore this.
MEMORY_TUNING = {
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432"
    ":glibc.malloc.trim_threshold=67108864"
}


@cache
def _folder() -> str:
    """For the sockets. Only this user can enter it."""
    return tempfile.mkdtemp(prefix="noiselens-")


@cache
def prepare(name: str, *modules: str) -> None:
    """Have a server load modules ahead of its first job, while this process is busy with other things.

    One that is named after a job's module serves only that, and so keeps its libraries out of the others.
    """
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(os.path.join(_folder(), name))
        except OSError:  # too long a path, or a file system without sockets: each job starts its own Python
            with contextlib.suppress(OSError):
                os.rmdir(_folder())
            return
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno()), *modules],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=MEMORY_TUNING | os.environ | thread_variables(1),  # one with threads cannot safely fork
        )
    atexit.register(server.communicate)


def prepare_run(settings: Any, targets: Collection[str] = ()) -> None:
    """For the likely first job of a run with these settings, and for its report. No `targets` means that."""
    if settings.tomography and not (settings.output / "tomography").exists():
        prepare("tomography.jobs.model", "tomography.jobs.model")
    if settings.noise and not (settings.output / "correlations.nc").exists():
        prepare(ANY_JOB, "correlation.jobs.noise")
    elif settings.image:
        prepare(ANY_JOB, "imaging.jobs.depths")
    if not targets or "report.html" in targets:
        drawn = ["correlation.figures", *["report.of_image", "imaging.figures"] * bool(settings.image)]
        prepare("report.writing", "report.writing", *drawn)


def start() -> None:
    """Serve the jobs that this process starts."""
    if not os.path.exists(address := os.path.join(_folder(), ANY_JOB)):
        prepare(ANY_JOB)
    os.environ[ADDRESS] = address


def _leave(listener: socket.socket) -> None:
    """The last server to leave removes the folder."""
    with contextlib.suppress(OSError):
        os.unlink(listener.getsockname())
        os.rmdir(os.path.dirname(listener.getsockname()))


def _load_ahead(listener: socket.socket, modules: list[str]) -> dict[str, Any]:
    """If the run ends meanwhile, the system sends SIGIO, and the run need not wait for the rest."""

    def end(*_: object) -> NoReturn:
        _leave(listener)
        os._exit(0)

    signal.signal(signal.SIGIO, end)
    fcntl.fcntl(sys.stdin, fcntl.F_SETOWN, os.getpid())
    flags = fcntl.fcntl(sys.stdin, fcntl.F_GETFL)
    fcntl.fcntl(sys.stdin, fcntl.F_SETFL, flags | os.O_ASYNC)
    pools = {module: _load(module) for module in modules if not select.select([sys.stdin], [], [], 0)[0]}
    fcntl.fcntl(sys.stdin, fcntl.F_SETFL, flags)
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    return pools


def serve(listener: socket.socket, ahead: list[str]) -> None:
    """Until stdin closes, which it does when the run ends, however it ends."""
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    pools = _load_ahead(listener, ahead)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection, contextlib.ExitStack() as streams:
            handles = socket.recv_fds(connection, 1, 2)[1]
            for handle in handles:
                streams.callback(os.close, handle)
            try:
                arguments, lines, folder, environment = marshal.loads(connection.makefile("rb").read())
            except (EOFError, OSError):  # the client was ended
                continue
            module = json.loads(lines[1])["function"].partition(":")[0]
            if module not in pools:
                pools[module] = _load(module)
            if not os.fork():
                listener.close()
                signal.signal(signal.SIGINT, on_interrupt)
                os.chdir(folder)
                os.environ.clear()
                os.environ.update(environment)
                _work(connection, handles, pools[module], arguments, lines)
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    _leave(listener)
    with contextlib.suppress(ChildProcessError):
        while os.wait():
            pass


def _load(module: str) -> Any:
    """Returns the thread pools of the libraries that are loaded by then."""
    from threadpoolctl import ThreadpoolController

    gc.disable()  # it finds next to nothing in what loads, and takes a tenth of the time
    with contextlib.suppress(Exception):  # the job meets the same fault, and reports it
        importlib.import_module("noiselens.base.files.netcdf").versions()
        importlib.import_module(f"noiselens.{module}")
    gc.freeze()  # or the collector of every fork would copy these objects' pages
    gc.enable()
    return ThreadpoolController()


def _work(
    connection: socket.socket, handles: list[int], pools: Any, arguments: list[str], lines: list[str]
) -> NoReturn:
    try:
        for handle, standard in zip([os.open(os.devnull, os.O_RDONLY), *handles], range(3)):
            os.dup2(handle, standard)
        # Once the client is gone, the system sends SIGIO, which ends this process.
        fcntl.fcntl(connection, fcntl.F_SETOWN, os.getpid())
        connection.send(b".")
        fcntl.fcntl(connection, fcntl.F_SETFL, fcntl.fcntl(connection, fcntl.F_GETFL) | os.O_ASYNC)
        threads, log_path = arguments
        pools.limit(limits=int(threads))
        status = run_job(int(threads), log_path, lines)
        atexit._run_exitfuncs()
        sys.stdout.flush()
        connection.send(bytes([status]))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
    os._exit(0)  # taking the libraries apart would only keep the run waiting

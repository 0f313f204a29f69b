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
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from typing import Any, NoReturn

from noiselens.pipeline.client import ADDRESS
from noiselens.pipeline.runner import run_job, thread_variables


def start() -> None:
    """Serve the jobs that this process starts. The socket lies in a folder that only this user can enter."""
    folder = tempfile.mkdtemp(prefix="noiselens-")
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address := os.path.join(folder, "jobs"))
        except OSError:  # too long a path, or a file system without sockets: each job starts its own Python
            return shutil.rmtree(folder)
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | thread_variables(1),  # a process with threads cannot safely fork
        )
    os.environ[ADDRESS] = address
    atexit.register(server.communicate)


def serve(listener: socket.socket) -> None:
    """Until stdin closes, which it does when the run ends, however it ends."""
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    pools: dict[str, Any] = {}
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
    shutil.rmtree(os.path.dirname(listener.getsockname()), ignore_errors=True)
    with contextlib.suppress(ChildProcessError):
        while os.wait():
            pass


def _load(module: str) -> Any:
    """Returns the thread pools of the libraries that are loaded by then."""
    from threadpoolctl import ThreadpoolController

    with contextlib.suppress(Exception):  # the job meets the same fault, and reports it
        importlib.import_module("noiselens.base.files.netcdf").versions()
        importlib.import_module(f"noiselens.{module}")
    gc.freeze()  # or the collector of every fork would copy these objects' pages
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
    serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # taking the libraries apart would only keep the run waiting

"""A stand-in for `python -m`, which forks from a process that has the libraries loaded already.

Loading them takes most of the time of a small run: once for the command, once for Snakemake, and once for
each job. Each still gets a process of its own, with the caller's arguments, folder, environment and streams,
and imports noiselens afresh. Signals, limits and what Python reads as it starts do not carry over.
"""

import json
import os
import socket
import sys

LIBRARIES = """
    numpy scipy.fft scipy.interpolate scipy.linalg scipy.ndimage scipy.optimize scipy.signal
    scipy.sparse.linalg scipy.spatial scipy.special scipy.stats netCDF4 xarray obspy pymseed pyproj yaml
    jinja2 threadpoolctl matplotlib.figure matplotlib.backends.backend_agg pydantic.main pydantic.type_adapter
    snakemake.cli snakemake.api snakemake.workflow snakemake.executors.local snakemake.report smart_open
"""


def start(folder):
    """The server's process, which ends when its stdin closes, and the program that stands in for Python."""
    import shlex
    import subprocess

    address, python = folder / "socket", folder / "python"
    client = shlex.join([sys.executable, "-IS", __file__, "ask", str(address)])
    real = shlex.quote(sys.executable)
    python.write_text(f'#!/bin/sh\n[ "$1" = -m ] || exec {real} "$@"\nshift\nexec {client} "$@"\n')
    python.chmod(0o700)
    one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(address))
        listener.listen(64)
        command = [sys.executable, __file__, "serve", str(listener.fileno()), str(python)]
        options = {"stdin": subprocess.PIPE, "pass_fds": [listener.fileno()], "env": os.environ | one_thread}
        return subprocess.Popen(command, **options), python


def ask(address, *arguments):
    """The streams are all that were passed on to this process, such as the socket of a run's job server."""
    streams = [int(name) for name in os.listdir("/dev/fd") if os.path.exists(f"/dev/fd/{name}")]
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"."], streams)
        server.sendall(json.dumps([arguments, os.getcwd(), dict(os.environ), streams]).encode() + b"\n")
        sys.exit(int(server.recv(16) or 1))


def serve(descriptor, python):
    import atexit
    import fcntl
    import gc
    import importlib
    import runpy

    del sys.path[0]  # this folder's modules must hide no others
    for name in LIBRARIES.split():
        importlib.import_module(name)
    sys.modules["snakemake.cli"].get_argument_parser()  # which loads the plugins
    gc.freeze()
    (sys.argv, folder, environment, numbers), streams = _next_request(socket.socket(fileno=int(descriptor)))
    aside = [fcntl.fcntl(stream, fcntl.F_DUPFD, 1 + max(numbers)) for stream in streams]
    for stream in streams:
        os.close(stream)
    for stream, number in zip(aside, numbers):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path.insert(0, folder)
    sys.executable = python
    if sys.argv[0] == "noiselens.steps" and int(sys.argv[1]) > 1:  # a cold job tells BLAS so as it loads
        sys.modules["threadpoolctl"].threadpool_limits(int(sys.argv[1]))
    try:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        status = 0
    except SystemExit as end:
        if not isinstance(end.code, int | None):
            raise
        status = end.code or 0
    # Python's own way out takes the libraries apart, which would cost as much as a small job.
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def _next_request(listener):
    """Returns only in a forked process, with the caller's streams. Its parent reports how it ends."""
    import select

    minders = []
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as caller:
            if minder := os.fork():
                minders = [own for own in [*minders, minder] if not os.waitpid(own, os.WNOHANG)[0]]
                continue
            listener.close()
            streams = socket.recv_fds(caller, 1, 64)[1]
            with caller.makefile() as lines:
                request = json.loads(lines.readline())
            if worker := os.fork():
                status = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
                caller.sendall(b"%d" % (status % 256))
                os._exit(0)
            return request, streams
    for minder in minders:
        os.waitpid(minder, 0)
    os._exit(0)


if __name__ == "__main__":
    {"ask": ask, "serve": serve}[sys.argv[1]](*sys.argv[2:])

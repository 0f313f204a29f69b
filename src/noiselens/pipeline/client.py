"""Hand a job to the run's server, which has its modules loaded already. This module loads next to nothing."""

import marshal
import os
import signal
import socket
import sys

ADDRESS = "NOISELENS_SERVER"
ANY_JOB = (
    "jobs"  # the name of that socket. Beside it may lie others, each named after the one module it serves
)


def ask_server(lines: list[str]) -> int | None:
    """The job's exit status, or None if there is no server to ask, as on a cluster's node."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            module = lines[1].partition('"function": "')[2].partition(":")[0]
            own = os.path.join(os.path.dirname(os.environ[ADDRESS]), module)
            connection.connect(own if os.path.exists(own) else os.environ[ADDRESS])
            socket.send_fds(connection, [b"."], [sys.stdout.fileno(), sys.stderr.fileno()])
            connection.sendall(marshal.dumps((sys.argv[1:], lines, os.getcwd(), dict(os.environ))))
            connection.shutdown(socket.SHUT_WR)
            if not connection.recv(1):
                return None
        except (KeyError, OSError):
            return None
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the job gets it too, and clears up before it answers
        status = connection.recv(1)
    if not status:
        print(f"noiselens: error: the job of {sys.argv[2]} was killed. Did memory run out?", file=sys.stderr)
    return status[0] if status else 137

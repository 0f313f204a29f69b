"""Hand a job to the run's server, which has its modules loaded already. This module loads next to nothing."""

import marshal
import os
import signal
import socket
import sys

ADDRESS = "NOISELENS_SERVER"


def ask_server(lines: list[str]) -> int | None:
    """The job's exit status, or None if there is no server to ask, as on a cluster's node."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS])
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

"""Spark's daemon for Python workers, for sessions that reach them through Unix sockets.

When a session stops, the JVM closes the socket of each idle worker. The worker takes that for an
error and reports it on the same socket. TCP swallows the report, but a Unix socket refuses it, and
Spark's own daemon then prints a traceback at the end of a run that succeeded.
"""

import socket

from pyspark import daemon

_serve = daemon.worker


def _serve_until_closed(connection: socket.socket, authenticated: bool) -> int:
    """Return the worker's exit code. The JVM knows of a socket that it has closed itself."""
    try:
        return int(_serve(connection, authenticated))
    except BrokenPipeError:
        return 1


if __name__ == "__main__":
    daemon.worker = _serve_until_closed
    daemon.manager()

"""The temporary Prefect server, run as a script with the number of a listening socket.

It ends when its standard input closes, which happens however its parent ends, and takes its folder with it.
"""

import os
import shutil
import socket
import sys
import threading


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(os.environ["PREFECT_HOME"], ignore_errors=True)
    os._exit(0)


def _serve(listener: socket.socket) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(create_app(ephemeral=True), lifespan="on", log_level="error")
    uvicorn.Server(config).run([listener])


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _serve(socket.socket(fileno=int(sys.argv[1])))

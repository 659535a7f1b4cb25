"""A script that runs a Prefect server. Arguments: `temporary` or `lasting`, and a listening socket's number.

It ends when its standard input closes, which happens however its parent ends. A temporary server then deletes
its folder.
"""

import os
import shutil
import socket
import sys
import threading
from pathlib import Path


def _end_with_parent(temporary: bool) -> None:
    os.read(sys.stdin.fileno(), 1)
    if temporary:
        shutil.rmtree(os.environ["PREFECT_HOME"], ignore_errors=True)
    os._exit(0)


def _serve(listener: socket.socket, temporary: bool) -> None:
    import uvicorn
    from starlette.middleware.trustedhost import TrustedHostMiddleware

    from sassched.flows._prefect_internals import server_app

    # A web page must not reach it by pointing a name of its own at loopback.
    app = TrustedHostMiddleware(server_app(temporary=temporary), ["127.0.0.1", "localhost"])
    uvicorn.Server(uvicorn.Config(app, lifespan="on", log_level="error")).run([listener])


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[2]))  # the parent may have found sassched by a path of its own
    kind, descriptor = sys.argv[1:]
    threading.Thread(target=_end_with_parent, args=[kind == "temporary"], daemon=True).start()
    from sassched._garbage import collect_rarely

    collect_rarely()
    _serve(socket.socket(fileno=int(descriptor)), kind == "temporary")

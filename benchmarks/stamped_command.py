"""The `sassched` command, which also prints the system's monotonic clock as its search starts and ends."""

import time
from typing import Any
from unittest.mock import patch

from sassched.cli import main
from sassched.solver import api
from sassched.solver.api import Result, search


def _stamped(*args: Any, **kwargs: Any) -> Result:
    print(time.monotonic(), flush=True)
    result = search(*args, **kwargs)
    print(time.monotonic(), flush=True)
    return result


if __name__ == "__main__":
    with patch.object(api, "search", _stamped):
        main()

"""How often Python looks for garbage in the processes that sassched owns, and not in a caller's."""

import atexit
import gc

_NEW_OBJECTS = 20_000  # between two collections


def collect_rarely() -> None:
    """Collect less often than Python would, and not at the exit.

    Numba, pandas and Prefect make several hundred thousand objects that stay. By default the collector goes
    through them again and again while they are imported, and once more when the process ends.
    """
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)

"""Settings that need libraries which sassched does not install by default."""

from importlib.util import find_spec

from sassched._errors import InputError
from sassched._settings import Settings


def require_extras(settings: Settings) -> None:
    """Raise InputError if a setting needs an extra that is not installed."""
    if settings.dask_address and not find_spec("prefect_dask"):
        raise InputError(
            "The setting dask_address needs the dask extra. Install it with: pip install 'sassched[dask]'"
        )

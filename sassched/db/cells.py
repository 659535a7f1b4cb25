"""Between a snapshot's frames and lists of plain values, with instants as microseconds since 1970."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sassched.shop.inputs.snapshot import COLUMNS, DTYPES, Kind, table

_NOT_A_TIME = np.iinfo(np.int64).min


def frame_of(name: str, columns: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
    """The frame of an input table. Numbers may be given as text."""
    if not any(map(len, columns.values())):
        return table(name)
    kinds = COLUMNS[name]
    series = {column: _series(kinds[column], cells) for column, cells in columns.items() if column in kinds}
    return table(name, pd.DataFrame(series))


def columns_of(name: str, frame: pd.DataFrame) -> dict[str, list[Any]]:
    """The cells of an input table by column, with None for a missing one."""
    return {column: _cells(kind, frame[column]) for column, kind in COLUMNS[name].items()}


def _series(kind: Kind, cells: Sequence[Any]) -> "pd.Series[Any]":
    if kind == "instant":
        ticks = np.array([_NOT_A_TIME if cell is None else cell for cell in cells], dtype=np.int64)
        return pd.Series(pd.DatetimeIndex(ticks.view("datetime64[us]"), tz="UTC"))
    if kind == "number":
        return pd.Series(np.array(cells, dtype=np.float64))
    series: pd.Series[Any] = pd.Series(cells, dtype=pd.api.types.pandas_dtype(DTYPES[kind]))
    return series


def _cells(kind: Kind, series: "pd.Series[Any]") -> list[Any]:
    if kind == "instant":
        cells = series.to_numpy(dtype="datetime64[us]").view(np.int64).astype(object)
    else:
        cells = series.to_numpy(dtype=object, copy=True)
    cells[series.isna().to_numpy()] = None
    return list(cells)

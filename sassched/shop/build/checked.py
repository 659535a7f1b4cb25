"""The checked inputs from which a week is built."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from sassched.shop.build.calendars import Calendars
from sassched.shop.build.fixed import PlacedBatch, SetupUnderWay
from sassched.shop.build.resources import Shared
from sassched.shop.inputs.checks import FirmStart
from sassched.shop.inputs.lots import LiveLot
from sassched.shop.inputs.machines import MachineState


@dataclass(frozen=True, eq=False)
class Shop:
    """The checked inputs of a plan. Times are seconds from now."""

    lots: Mapping[str, LiveLot]
    machines: Mapping[str, MachineState]
    running: Sequence[PlacedBatch]
    job_times: Mapping[str, Mapping[str, float]]  # by product, then machine
    pins: Mapping[str, Sequence[str]]
    setup_rules: pd.DataFrame
    calendars: Calendars
    families: Mapping[str, str]  # by product
    setups_under_way: Mapping[str, SetupUnderWay] = field(default_factory=dict)  # by machine
    shared: Shared = field(default_factory=Shared)
    firm: Mapping[str, FirmStart] = field(default_factory=dict)  # by lot

"""A coupled group as the other searches can take it: with no waits for tools and setters.

Their moves are ten to a hundred times as fast as the list's. So where little waits, or the group is large,
their plan is the better start.
"""

import numpy as np

from sassched.solver.core.jit import Array
from sassched.solver.core.packed import Packed, sizes, with_room_for
from sassched.solver.coupled.lists import as_batches
from sassched.solver.coupled.packed import NO_TOOL, Sharing
from sassched.solver.initial.starts import Start

FIRM_WEIGHT = 30  # what a firm lot's delay counts for, in typical weights


def relaxed_start(
    packed: Packed, sharing: Sharing, entries: Array, setup_price: float, repair: bool
) -> Start:
    """The group without its waits, from this list, and with a further price on setup time.

    A lot runs on no more machines than it has units of its tool, or than it does in the list. A firm lot is
    one batch, is due when it ends in the list, and has a high weight.
    """
    lots, rules, tools = packed.lots.copy(), packed.rules.lots.copy(), sharing.needs["tool"]
    pairs = np.unique(entries["lot"].astype(np.int64) * len(packed.machines) + entries["machine"])
    listed = np.bincount(pairs // len(packed.machines), minlength=len(lots))
    most = np.minimum(rules["further_machines"], np.maximum(np.diff(sharing.pools)[tools], listed))
    rules["further_machines"] = np.where(tools == NO_TOOL, rules["further_machines"], most)
    rules["limited"] |= (tools != NO_TOOL) | sharing.needs["firm"]

    firm = entries[sharing.needs["firm"][entries["lot"]]]
    own = firm["lot"]
    rules["smallest"][own] = np.maximum(rules["smallest"][own], firm["jobs"])
    lots["due"][own], lots["variance"][own] = firm["end"], 0
    lots["weight"][own] = FIRM_WEIGHT * sizes(packed).weight

    limits = packed.rules._replace(lots=rules)
    if rules["limited"].any() and not limits.any_limited:
        limits = limits._replace(any_limited=True, joins=True, used=np.zeros(packed.job_time.shape, np.bool_))
    relaxed = packed._replace(lots=lots, rules=limits, setup_price=packed.setup_price + setup_price)
    batches = as_batches(entries[np.argsort(entries["machine"], kind="stable")])
    return Start(with_room_for(relaxed, [batches]), [batches], repair)


def without_waits(sharing: Sharing) -> Sharing:
    """No lot needs a tool, and there is no crew."""
    needs = np.zeros_like(sharing.needs)
    return sharing._replace(needs=needs, pools=np.zeros_like(sharing.pools))

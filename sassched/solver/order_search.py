"""Annealing the order of the lots and their sets of machines.

Most moves are refused after a lot or two is decoded. Going backwards through the order, each machine's
front gets a price: what a unit of delay there adds to the cost of the lots still to come. Since
tardiness is convex, the fronts that a move leaves, at those prices, bound its effect on the rest from
below, but for the rounding to whole jobs, for which `doubt` allows.
"""

import math
from typing import NamedTuple

import numpy as np

from sassched.solver.best import Score
from sassched.solver.chance import generator, tolerance
from sassched.solver.decoder import FRONT, PART, Sets, place_lot
from sassched.solver.jit import Array, inlined, kernel, record, signed, zeros
from sassched.solver.order_moves import Order, copy_places, propose
from sassched.solver.packed import BATCH, Packed, tardiness_cost

# The lots before a place: their energy (cost + tidy × untidiness) and their cost alone.
_TOTAL = record(energy="f8", cost="f8")
# A machine at a place: the price of its front, and the next product that it runs.
_OUTLOOK = record(price="f8", product="i8")
# A machine's share in the finish of a placed lot. One that waits for the release has none.
_SHARE = record(jobs="i8", share="f8")
_MARK = record(energy="f8", cost="f8", priced_from="i8")


class _Walk(NamedTuple):
    order: Order
    trial: Order  # equal to `order` between moves
    best: Order
    mark: Array  # one _MARK: of the best order
    totals: Array  # [place] _TOTAL
    fronts: Array  # [place, machine] FRONT, before the lot at that place
    shares: Array  # [place, member] _SHARE
    outlook: Array  # [place, machine] _OUTLOOK, from `priced_from` on
    front: Array  # [machine] FRONT, of the trial
    parts: Array


class OrderChain:
    """One walk through orders. Its energy is cost + `tidy` × untidiness."""

    def __init__(self, packed: Packed, seed: int, tidy: float, doubt: float) -> None:
        lots, machines = len(packed.lots), len(packed.machines)
        self._packed, self._rng, self._tidy, self._doubt = packed, generator(seed), tidy, doubt
        order, trial, best = (
            Order(zeros(lots, np.uint32), Sets(zeros(lots, np.int32), zeros((lots, machines), np.uint16)))
            for _ in range(3)
        )
        self._walk = _Walk(
            order,
            trial,
            best,
            mark=zeros(1, _MARK),
            totals=zeros(lots + 1, _TOTAL),
            fronts=zeros((lots + 1, machines), FRONT),
            shares=zeros((lots, machines), _SHARE),
            outlook=zeros((lots + 1, machines), _OUTLOOK),
            front=zeros(machines, FRONT),
            parts=zeros(machines, PART),
        )
        self._walk.fronts[0]["clock"] = packed.machines["ready"]
        self._walk.fronts[0]["row"] = packed.machines["first_row"]
        self._walk.mark["energy"] = math.inf

    def start_from(self, batches: Array) -> None:
        """Lots by due date, each on the machines that it has in `batches`."""
        order = self._walk.order
        order.lots[:] = np.argsort(self._packed.lots["due"], kind="stable")
        order.sets.sizes[:] = 0
        for lot, machine in sorted(set(batches[["lot", "machine"]].tolist())):
            order.sets.members[lot, order.sets.sizes[lot]] = machine
            order.sets.sizes[lot] += 1
        _adopt(self._packed, self._walk, order, self._tidy)

    def follow(self, other: "OrderChain") -> None:
        _adopt(self._packed, self._walk, other._walk.order, self._tidy)

    def run(self, moves: int, temperature: float) -> None:
        _anneal(self._packed, self._walk, self._rng, moves, temperature, self._tidy, self._doubt)

    def energy(self) -> float:
        return float(self._walk.totals[-1]["energy"])

    def best_score(self) -> Score:
        mark = self._walk.mark[0]
        return Score(float(mark["cost"]), float(mark["energy"] - mark["cost"]) / self._tidy)

    def best_batches(self) -> Array:
        """Go back to the best order, and decode it."""
        walk = self._walk
        _adopt(self._packed, walk, walk.best, self._tidy)
        lots = walk.order.lots
        places, members = np.nonzero(np.arange(len(walk.front)) < walk.order.sets.sizes[lots, None])
        batches = np.zeros(len(places), BATCH)
        batches["machine"], batches["lot"] = walk.order.sets.members[lots[places], members], lots[places]
        batches["quantity"] = walk.shares["jobs"][places, members]
        return batches[np.argsort(batches["machine"], kind="stable")]


@kernel
def _adopt(packed: Packed, walk: _Walk, order: Order, tidy: float) -> None:
    copy_places(order, walk.trial, 0, len(order.lots) - 1)
    _accept(packed, walk, 0, tidy)


@kernel
def _anneal(
    packed: Packed, walk: _Walk, rng: Array, moves: int, temperature: float, tidy: float, doubt: float
) -> None:
    """Try `moves` moves at one temperature. Two calls do just what one call with their sum does."""
    for _ in range(moves):
        first, last = propose(packed, walk.trial, rng)
        if last < 0:
            continue
        if _passes(packed, walk, first, last, tolerance(rng, temperature), tidy, doubt):
            _accept(packed, walk, first, tidy)
        else:
            copy_places(walk.order, walk.trial, first, last)


@inlined
def _passes(
    packed: Packed, walk: _Walk, first: int, last: int, limit: float, tidy: float, doubt: float
) -> bool:
    """Whether the trial order, changed from `first` to `last`, raises the energy by at most `limit`."""
    _price_back_to(packed, walk, last + 1)
    _copy_fronts(walk.fronts[first], walk.front)
    energy, places = walk.totals[first].energy, len(walk.trial.lots)
    for place in range(first, places):
        lot = walk.trial.lots[place]
        finish, untidiness = place_lot(packed, walk.trial.sets, walk.front, walk.parts, lot)
        energy += tardiness_cost(packed.lots[lot], finish) + tidy * untidiness
        if place >= last:
            ahead, rejoined = _effect_ahead(packed, walk, place + 1)
            change = energy - walk.totals[place + 1].energy
            if rejoined:  # a move that changes nothing, at no cost, is not worth decoding again
                return (bool(change <= limit) and first < last) or change < 0
            if change + ahead > limit + doubt:
                return False
    return bool(energy - walk.totals[places].energy <= limit)


@inlined
def _effect_ahead(packed: Packed, walk: _Walk, place: int) -> tuple[float, bool]:
    """What the trial's fronts add to the lots from `place` on, and whether they are the old fronts."""
    effect, differences = 0.0, 0
    for machine in range(len(walk.front)):
        new, old, outlook = walk.front[machine], walk.fronts[place, machine], walk.outlook[place, machine]
        setup = signed(packed.setups[np.uint64(new.row + outlook.product)])
        old_setup = signed(packed.setups[np.uint64(old.row + outlook.product)])
        effect += outlook.price * (new.clock - old.clock + setup - old_setup)
        differences |= (new.clock ^ old.clock) | (new.row ^ old.row)
    return effect, not differences


@inlined
def _price_back_to(packed: Packed, walk: _Walk, first: int) -> None:
    sizes, members = walk.order.sets
    for place in range(walk.mark[0].priced_from - 1, first - 1, -1):
        number, here, after = walk.order.lots[place], walk.outlook[place], walk.outlook[place + 1]
        for machine in range(len(here)):
            here[machine].price, here[machine].product = after[machine].price, after[machine].product
        lot = packed.lots[number]
        price = lot.weight * (walk.totals[place + 1].cost > walk.totals[place].cost)
        for member in range(sizes[number]):
            price += after[members[number, member]].price
        for member in range(sizes[number]):
            outlook = here[members[number, member]]
            outlook.price, outlook.product = price * walk.shares[place, member].share, lot.product
        walk.mark[0].priced_from = place


@inlined
def _accept(packed: Packed, walk: _Walk, first: int, tidy: float) -> None:
    """Make the trial order the current one, less any machine that gets no job."""
    places, (sizes, members) = len(walk.trial.lots), walk.trial.sets
    for place in range(first, places):
        lot = walk.trial.lots[place]
        _copy_fronts(walk.fronts[place], walk.fronts[place + 1])
        finish, untidiness = place_lot(packed, walk.trial.sets, walk.fronts[place + 1], walk.parts, lot)
        cost = tardiness_cost(packed.lots[lot], finish)
        walk.totals[place + 1].cost = walk.totals[place].cost + cost
        walk.totals[place + 1].energy = walk.totals[place].energy + (cost + tidy * untidiness)
        size, rates = 0, 0.0
        for member in range(sizes[lot]):
            part = walk.parts[member]
            if part.jobs:
                members[lot, size] = part.machine
                walk.shares[place, size].jobs = part.jobs
                walk.shares[place, size].share = 0.0 if part.waits else part.rate
                size, rates = size + 1, rates + part.rate
        sizes[lot] = size
        for member in range(size):
            walk.shares[place, member].share /= max(rates, 1e-12)
    copy_places(walk.trial, walk.order, first, places - 1)
    mark = walk.mark[0]
    mark.priced_from = places
    if walk.totals[places].energy < mark.energy:
        mark.energy, mark.cost = walk.totals[places].energy, walk.totals[places].cost
        copy_places(walk.order, walk.best, 0, places - 1)


@inlined
def _copy_fronts(source: Array, target: Array) -> None:
    for machine in range(len(source)):
        target[machine].clock, target[machine].row = source[machine].clock, source[machine].row

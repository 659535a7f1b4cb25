"""Annealing a list of batches."""

import numpy as np

from sassched.problem.objective import Score
from sassched.solver.core.cost import change_cost
from sassched.solver.core.jit import Array, inlined, kernel
from sassched.solver.core.packed import Packed
from sassched.solver.core.random import generator, tolerance
from sassched.solver.coupled.decoder import Bar, decode, decode_all, mark_origin, no_bar
from sassched.solver.coupled.lists import as_batches
from sassched.solver.coupled.moves import SHORT_LIST, Edit, even_out, propose, worth_timing
from sassched.solver.coupled.packed import NONE, Sharing
from sassched.solver.coupled.shares import all_work, exchange, within_limits
from sassched.solver.coupled.windows import (
    State,
    close_window,
    copy_entries,
    energy_of,
    new_state,
    note,
    open_window,
    repeats_in,
    settle,
)

WINDOW_RISE = 10  # temperatures by which a window's moves together may make the whole list worse


class ListChain:
    """One Markov chain of the list search. Its energy is cost + `setup_weight` × setup cost."""

    def __init__(
        self, packed: Packed, sharing: Sharing, entries: Array, seed: int, setup_weight: float
    ) -> None:
        lots = len(packed.lots)
        room = len(entries) + lots + min(4 * lots + 2 * len(packed.machines), 2000)
        self._packed, self._sharing, self._rng = packed, sharing, generator(seed)
        self._state, self.setup_weight = new_state(packed, sharing, room), setup_weight
        self._status = self._state.status[0]
        self.start_from(entries)

    def start_from(self, entries: Array) -> None:
        """Go on from this ENTRY list, which must be allowed."""
        self._state.entries[: len(entries)] = entries
        self._status["count"], self._status["moved"] = len(entries), all_work(self._packed)
        for shares in self._state.shares:
            shares.fill(0)
        _adopt(self._packed, self._sharing, self._state)

    def follow(self, other: "ListChain") -> None:
        self.start_from(other.entries())

    def run(self, moves: int, temperature: float) -> int:
        """Try that many moves. Returns how many of them were accepted though clearly uphill."""
        return _anneal(
            self._packed, self._sharing, self._state, self._rng, moves, temperature, self.setup_weight
        )

    def entries(self) -> Array:
        """The list whose energy is `energy`."""
        status, state = self._status, self._state
        if status["moves_left"] and status["replaces"] == status["count"]:
            return state.window[: status["length"]]
        return state.entries[: status["count"]]

    def energy(self) -> float:
        return float(self._status["cost"] + self.setup_weight * self._status["setup_cost"])

    def best_score(self) -> Score:
        return Score(float(self._status["best_cost"]), float(self._status["best_setup_cost"]))

    def best_entries(self) -> Array:
        return np.array(self._state.best[: self._status["best_count"]])

    def best_batches(self) -> Array:
        return as_batches(self.best_entries())


@kernel
def _adopt(packed: Packed, sharing: Sharing, state: State) -> None:
    entries = state.entries[: state.status[0].count]
    state.status[0].moved += exchange(packed, state.shares, entries[:0], entries)
    decode_all(packed, sharing, state.decoder, entries)
    settle(packed, sharing, state)


@kernel
def _anneal(
    packed: Packed,
    sharing: Sharing,
    state: State,
    rng: Array,
    moves: int,
    temperature: float,
    setup_weight: float,
) -> int:
    """Try `moves` moves at one temperature. Two calls do just what one call with their sum does."""
    status, uphill = state.status[0], 0
    for _ in range(moves):
        if not status.moves_left:
            open_window(packed, sharing, state, rng, setup_weight)
        room = min(len(state.trial), len(state.entries) - status.count + status.replaces)
        edit = propose(packed, sharing, state.trial[:room], status.length, status.free, rng)
        doubtful = edit.reassigns and status.count > SHORT_LIST
        if doubtful and not worth_timing(packed, state.window, state.trial, edit, rng):
            stop = status.length if edit.added else edit.stop
            copy_entries(state.window[edit.first : stop], state.trial[edit.first :])
        elif edit.stop:
            rise = _attempt(packed, sharing, state, edit, tolerance(rng, temperature), setup_weight)
            uphill += rise > temperature / 4
        status.moves_left -= 1
        if not status.moves_left:
            close_window(packed, sharing, state, setup_weight, WINDOW_RISE * temperature)
    return uphill


@inlined
def _attempt(
    packed: Packed, sharing: Sharing, state: State, edit: Edit, allowed: float, setup_weight: float
) -> float:
    """Keep the trial if it raises the energy by no more than is `allowed`. Returns the rise, or 0."""
    status, decoder = state.status[0], state.decoder
    window, trial = state.window[: status.length], state.trial[: status.length + edit.added]
    first, stop, fine = edit.first, edit.stop + edit.added, True
    written = decoder.written[0]
    written.first, written.stop = first, len(window) if edit.added else stop
    if edit.uneven != NONE:
        low, high = _span(trial[: status.free + edit.added], edit.uneven)
        if high > low + 1:
            written.first, written.stop = min(first, low), max(written.stop, high)
            fine = decode(packed, sharing, decoder, trial, first, high, no_bar(trial))
            if fine:
                even_out(packed, trial[low:high], edit.uneven)
            first, stop = min(first, low), max(stop, high)
    changed = stop if edit.reassigns else first
    old, new = window[first : changed - edit.added], trial[first:changed]
    moved = exchange(packed, state.shares, old, new)
    fine = fine and within_limits(packed, state.shares, new)
    exchange(packed, state.shares, new, old)  # at once, as decoding may reorder the trial
    toll = change_cost(packed.placement, moved, 0)
    bar = Bar(window, stop, -edit.added, allowed - toll, status.energy + allowed - toll, setup_weight)
    if fine and decode(packed, sharing, decoder, trial, first, len(trial), bar):
        energy, repeats = energy_of(decoder, trial, setup_weight), repeats_in(trial)
        # Two batches of a lot in a row gain nothing but a rounding, so no move may make such a pair.
        if energy <= bar.energy and repeats <= status.repeats:
            rise: float = energy + toll - status.energy
            status.energy, status.repeats, status.moved = energy, repeats, status.moved + moved
            status.length, status.free = len(trial), status.free + edit.added
            if edit.reassigns:
                exchange(packed, state.shares, window[written.first :], trial[written.first :])
            copy_entries(trial, state.window)
            mark_origin(decoder)
            if status.replaces == status.count:
                note(packed, state, trial)
            return rise
    copy_entries(window[written.first : written.stop], state.trial[written.first :])
    return 0.0


@inlined
def _span(entries: Array, lot: int) -> tuple[int, int]:
    """The place of the lot's first batch, and the one behind its last."""
    low, high = len(entries), 0
    for place in range(len(entries)):
        if entries[place].lot == lot:
            low, high = min(low, place), place + 1
    return low, high

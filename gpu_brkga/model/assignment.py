"""Turns the winning order into a plan, on the original times.

The kernels search in ticks. Assigning the drone once more here means that their rounding neither
breaks nor wastes the battery. The method is that of kernels/routing/split.cuh, on fixed-point
integers finer than float64, so that a forbidden leg can carry a huge price at no loss of precision.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from gpu_brkga.errors import IllegalPlanError
from gpu_brkga.model.instance import DRONE_ONLY, TRUCK_ONLY, Instance
from gpu_brkga.model.plan import Plan, Sortie
from gpu_brkga.model.replay import timed

# As in the kernels.
LONGEST_SORTIE = 256
SHORT_ORDER = 26
REACH_AFTER_RUN = 6

_FORBIDDEN = 1 << 240

# A sortie as positions in the order: launch, customer, rendezvous.
Triple = tuple[int, int, int]


class _Arrival(NamedTuple):
    """How the best path comes to a position: from where, and with which sorties."""

    origin: int
    sorties: tuple[Triple, ...]


def assign(instance: Instance, customers: Sequence[int], decoder: str = "split") -> Plan | None:
    """Return the plan that a decoder gives for an order, or None if it is not legal."""
    order = [0, *customers, 0]
    triples: list[Triple] = []
    if instance.drone and customers:
        times = _OrderTimes(instance, order)
        triples = _greedy(times) if decoder == "greedy" else _Split(times).sorties()
    flown = {customer for _, customer, _ in triples}
    stops = {at: stop for stop, at in enumerate(at for at in range(len(order)) if at not in flown)}
    sorties = [Sortie(order[i], order[j], order[k], stops[i], stops[k]) for i, j, k in triples]
    try:
        return timed(instance, Plan([order[at] for at in stops], sorties))
    except IllegalPlanError:
        return None


class _OrderTimes:
    """The times between the positions of an order, as integers."""

    def __init__(self, instance: Instance, order: list[int]) -> None:
        assert instance.drone
        self.order, self.last = order, len(order) - 1
        self._drive, self._fly = instance.truck.one_leg(), instance.drone.one_leg()
        access, rules = instance.access[order], instance.rules
        self.flyable: list[bool] = (access != TRUCK_ONLY).tolist()
        tolls = np.where(access == DRONE_ONLY, math.inf, instance.truck_service[order])
        self._tolls = [_fixed(toll) for toll in tolls.tolist()]
        self.hover = [_fixed(time) for time in instance.drone_service[order].tolist()]
        self.same_stop = rules.same_stop
        self.overhead, self.free_launch = _fixed(rules.overhead), _fixed(rules.free_launch)
        self.flight_limit = min(_fixed(rules.flight_limit), _FORBIDDEN - 1)
        self.drive_limit = min(_fixed(rules.drive_limit), _FORBIDDEN - 1)
        self.driven = list(
            accumulate((self.truck(at, at + 1) for at in range(self.last)), initial=0)
        )

    def truck(self, start: int, end: int) -> int:
        return _fixed(self._drive(self.order[start], self.order[end])) + self._tolls[end]

    def drone(self, start: int, end: int) -> int:
        return _fixed(self._fly(self.order[start], self.order[end]))


def _fixed(time: float) -> int:
    return _FORBIDDEN if time == math.inf else int(time * 2.0**100)


def _greedy(times: _OrderTimes) -> list[Triple]:
    triples, at = [], 1
    while at < times.last:
        drive = times.truck(at - 1, at + 1)
        flight = times.drone(at - 1, at) + times.hover[at] + times.drone(at, at + 1)
        duration = max(drive, flight) + times.overhead - (times.free_launch if at == 1 else 0)
        legal = times.flyable[at] and flight <= times.flight_limit and drive <= times.drive_limit
        if legal and duration < times.driven[at + 1] - times.driven[at - 1]:
            triples.append((at - 1, at, at + 1))
            at += 1
        at += 1
    return triples


class _Split:
    """A longest path over positions, by what sorties gain over driving the whole order."""

    def __init__(self, times: _OrderTimes) -> None:
        self._times = times
        self._gains = [0] * (times.last + 1)
        self._arrivals: dict[int, _Arrival] = {}

    def sorties(self) -> list[Triple]:
        times, gains, driven = self._times, self._gains, self._times.driven
        in_flight: list[tuple[int, int, int]] = []  # customer, its saving, a bound on its gain
        for at in range(1, times.last + 1):
            flown = at - 1
            if times.same_stop:
                self._offer_runs(flown)
            if gains[flown] >= gains[at]:
                gains[at] = gains[flown]
                self._arrivals.pop(at, None)
            if times.flyable[flown]:
                saving = (
                    driven[at] - driven[flown - 1] - times.truck(flown - 1, at) - times.overhead
                )
                in_flight.append((flown, saving, max(gains[flown - 1], times.free_launch) + saving))
            for customer, saving, bound in reversed(in_flight):
                if bound > gains[at]:
                    self._offer_launches(customer, saving, at)
            in_flight = [
                entry
                for entry in in_flight
                if entry[2] > gains[at]
                and at - entry[0] < LONGEST_SORTIE
                and driven[at] - driven[entry[0] + 1] <= times.drive_limit
            ]
        backward: list[Triple] = []
        at = times.last
        while at:
            at, sorties = self._arrivals.get(at, (at - 1, ()))
            backward += reversed(sorties)
        return backward[::-1]

    def _offer(self, at: int, gain: int, origin: int, *sorties: Triple) -> None:
        if gain > self._gains[at]:
            self._gains[at] = gain
            self._arrivals[at] = _Arrival(origin, sorties)

    def _offer_launches(self, customer: int, saving: int, landing: int) -> None:
        times, gains = self._times, self._gains
        onward = times.hover[customer] + times.drone(customer, landing)
        if onward > times.flight_limit:
            return
        for launch in range(customer - 1, max(-1, landing - LONGEST_SORTIE - 1), -1):
            spared = times.driven[landing] - times.driven[launch] - times.overhead
            hopeless = max(gains[launch], times.free_launch) + saving <= gains[landing]
            if hopeless or spared - saving > times.drive_limit:
                return
            flight = times.drone(launch, customer) + onward
            if flight <= times.flight_limit:
                gain = (gains[launch] if launch else times.free_launch) + min(
                    saving, spared - flight
                )
                self._offer(landing, gain, launch, (launch, customer, landing))

    def _offer_runs(self, stop: int) -> None:
        """Try the runs of same-stop sorties from `stop`, each followed by a leg or a sortie."""
        times, driven = self._times, self._times.driven
        exhaustive = times.last < SHORT_ORDER
        run: list[Triple] = []
        waited = 0
        for flown in range(stop + 1, min(times.last, stop + LONGEST_SORTIE)):
            flight = times.drone(stop, flown) + times.hover[flown] + times.drone(flown, stop)
            if not times.flyable[flown] or flight > times.flight_limit:
                return
            run.append((stop, flown, stop))
            waited += flight + times.overhead
            # A gain is this, plus the all-truck time at the position reached, less the time to it.
            base = self._gains[stop] - driven[stop] - waited
            leg = times.truck(stop, flown + 1)
            driving_on = base + driven[flown + 1] - leg
            self._offer(flown + 1, driving_on, stop, *run)
            worthwhile = driving_on > self._gains[stop]
            end = min(times.last, flown + 1 + (SHORT_ORDER if exhaustive else REACH_AFTER_RUN))
            for customer in range(flown + 1, end if worthwhile else min(end, flown + 2)):
                self._offer_after_run(run, customer, end, base, leg)
            if not (exhaustive or leg >= _FORBIDDEN or (worthwhile and len(run) < REACH_AFTER_RUN)):
                return

    def _offer_after_run(
        self, run: list[Triple], customer: int, end: int, base: int, leg: int
    ) -> None:
        times, driven = self._times, self._times.driven
        stop, following = run[0][0], run[-1][1] + 1
        if not times.flyable[customer]:
            return
        if customer == following:
            drive = times.truck(stop, customer + 1)
        else:
            drive = leg + driven[customer - 1] - driven[following]
            drive += times.truck(customer - 1, customer + 1)
        ceiling = base + driven[customer + 1] - drive - times.overhead
        outbound = times.drone(stop, customer) + times.hover[customer]
        for landing in range(customer + 1, end + 1):
            if ceiling <= max(self._gains[stop], self._gains[landing]):
                return
            flight = outbound + times.drone(customer, landing)
            late = flight - (drive + driven[landing] - driven[customer + 1])
            if flight <= times.flight_limit:
                self._offer(landing, ceiling - max(late, 0), stop, *run, (stop, customer, landing))

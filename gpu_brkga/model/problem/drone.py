"""The drone as it was given: its limits, and any profile of its flight and power."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from gpu_brkga.model.problem.travel import CoordinateTimes, Floats, Times


class Watts(NamedTuple):
    climbing: Floats
    cruising: Floats
    descending: Floats


class Power(Protocol):
    @property
    def hovering(self) -> float:
        """The watts that it takes to hover with no parcel."""

    def flying(self, kilograms: Floats, profile: "DroneProfile") -> Watts: ...


@dataclass(frozen=True)
class DroneProfile:
    """A drone whose legs climb, turn, cruise and descend, and whose battery is energy.

    Its figures are in metres, seconds, kilograms and joules. Those that are None were not given.
    """

    cruise_speed: float
    climb_speed: float
    descent_speed: float
    altitude: float
    turn_time: float
    payload: float
    energy: float
    power: Power
    launch_time: float | None = None
    recovery_time: float | None = None
    drone_service: float | None = None
    truck_service: float | None = None

    @property
    def rising(self) -> float:
        """The seconds of the climb, and of the turn, which takes the same power."""
        return self.altitude / self.climb_speed + self.turn_time

    @property
    def falling(self) -> float:
        return self.altitude / self.descent_speed

    @property
    def endurance(self) -> float:
        """How long it could hover with no parcel."""
        return self.energy / self.power.hovering

    def flying_over(self, times: Times) -> Times:
        """Return this drone's times over the same distances."""
        metres = 1.0 if isinstance(times, CoordinateTimes) else times.pace * (times.speed or 1)
        speed = self.cruise_speed
        return replace(times, pace=metres / speed, speed=speed, lag=self.rising + self.falling)

    def surcharge(self, kilograms: Floats) -> tuple[Floats, Floats]:
        """Return (fixed, rate): a leg of t seconds drains like a hover of t + fixed + rate x t."""
        climbing, cruising, descending = self.power.flying(kilograms, self)
        fixed = self.rising * (climbing - cruising) + self.falling * (descending - cruising)
        return fixed / self.power.hovering, cruising / self.power.hovering - 1


@dataclass(frozen=True)
class Rotorcraft:
    """The power model that Murray and Raj (2020) use, with their figures."""

    @property
    def hovering(self) -> float:
        return float(self._watts(np.zeros(()), 0, 0))

    def flying(self, kilograms: Floats, profile: DroneProfile) -> Watts:
        return Watts(
            self._watts(kilograms, 0, profile.climb_speed),
            self._watts(kilograms, profile.cruise_speed, 0),
            self._watts(kilograms, 0, profile.descent_speed),
        )

    @staticmethod
    def _watts(kilograms: Floats, ahead: float, vertical: float) -> Floats:
        weight, drag = 9.8 * (1.5 + kilograms), 0.0296 * ahead**2
        thrust = np.hypot(weight - 0.0279 * (ahead * math.cos(math.pi / 18)) ** 2, drag)
        inflow = vertical / 2 + np.sqrt((vertical / 2) ** 2 + thrust / 0.3051**2)
        return thrust * (0.8554 * inflow + 0.3177 * np.sqrt(thrust)) + drag * ahead


@dataclass(frozen=True)
class RatedPower:
    """A maker's figures. Between no parcel and the full payload, power is interpolated."""

    empty: float
    loaded: float
    hovering: float

    def flying(self, kilograms: Floats, profile: DroneProfile) -> Watts:
        watts = self.empty + (self.loaded - self.empty) * kilograms / profile.payload
        return Watts(watts, watts, watts)


@dataclass(frozen=True)
class DroneSpec:
    """What was given about a drone, in the instance's units. A time that is None comes from the
    profile, or else from the rule set."""

    endurance: float | None = None
    launch_time: float | None = None
    recovery_time: float | None = None
    payload: float | None = None
    usual_payload: float | None = None  # the format's own in kilograms, for a drone with none
    cost: float = 0.1  # for a unit of flying time
    service_time: float | None = None  # the format's own, for stops that give none
    profile: DroneProfile | None = None

"""The three sliders, applied to an instance."""

import math
from dataclasses import dataclass

from mcv.model.errors import InputError
from mcv.model.instance import Instance


@dataclass(frozen=True)
class Settings:
    """Battery and rate are those of the first van type; other types scale in proportion. None keeps the instance's."""

    battery_kwh: float | None = None
    recharge_kw: float | None = None
    service_factor: float = 1.0

    def __post_init__(self) -> None:
        for name, value in ("battery", self.battery_kwh), ("recharge rate", self.recharge_kw):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"{name}: must be a number above 0, not {value:g}")
        if not 0 <= self.service_factor < math.inf:
            raise InputError(f"service factor: must be a number from 0 up, not {self.service_factor:g}")

    def filled(self, instance: Instance) -> tuple[float, float, float]:
        """Battery, rate and service factor, with the instance's own where none is set."""
        first = instance.fleet[0]
        return self.battery_kwh or first.battery_kwh, self.recharge_kw or first.recharge_kw, self.service_factor

    def is_as_easy_as(self, other: "Settings", instance: Instance) -> bool:
        """Whether any plan that works with the other settings works with these."""
        mine, theirs = self.filled(instance), other.filled(instance)
        return mine[0] >= theirs[0] and mine[1] >= theirs[1] and mine[2] <= theirs[2]

    def apply(self, instance: Instance) -> Instance:
        battery, rate, factor = self.filled(instance)
        if (battery, rate, factor) == Settings().filled(instance):
            return instance
        first = instance.fleet[0]
        fleet = [
            van.to_dict()
            | {
                "battery_kwh": battery * (van.battery_kwh / first.battery_kwh),
                "recharge_kw": rate * (van.recharge_kw / first.recharge_kw),
            }
            for van in instance.fleet
        ]
        requests = [each.to_dict() | {"service_min": each.service_min * factor} for each in instance.requests]
        return instance.replace(fleet=fleet, requests=requests)

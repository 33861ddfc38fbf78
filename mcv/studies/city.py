"""Synthetic days on a real map: made-up bookings and chargers around the districts of Heidelberg."""

import random
from typing import Any

from mcv.model.instance import Instance

_DISTRICTS = (
    (49.4105, 8.7050),
    (49.4020, 8.6850),
    (49.4170, 8.6820),
    (49.4290, 8.6820),
    (49.4210, 8.6480),
    (49.3970, 8.6500),
    (49.3790, 8.6660),
    (49.3800, 8.6900),
    (49.4085, 8.6780),
)
_DELIVERY_KW, _SET_UP_MIN = 80, 10
# The large van's battery and delivery rate are those published for Lightning Mobile in 2020. The rest is made up.
_FLEET = (
    {"id": "large", "battery_kwh": 192, "consumption_kwh_per_km": 0.45, "recharge_kw": 100, "reserve_kwh": 15},
    {"id": "small", "battery_kwh": 100, "consumption_kwh_per_km": 0.3, "recharge_kw": 75, "reserve_kwh": 10},
)


def city_day(requests: int, seed: int = 1) -> Instance:
    rng = random.Random(f"city {requests} {seed}")

    def near(district: int) -> dict[str, float]:
        lat, lon = _DISTRICTS[district % len(_DISTRICTS)]
        return {
            "lat": round(lat + 0.007 * (rng.random() - 0.5), 5),
            "lon": round(lon + 0.012 * (rng.random() - 0.5), 5),
        }

    def booking(number: int) -> dict[str, Any]:
        kwh, opens = 10 + 5 * int(6 * rng.random()), 8 * 60 + 30 * int(16 * rng.random())
        window = {"earliest_min": opens, "latest_min": opens + 60 * (1 + int(3 * rng.random()))}
        service = _SET_UP_MIN + round(60 * kwh / _DELIVERY_KW)
        return {"id": f"R{number + 1}", **near(number), "energy_kwh": kwh, "service_min": service, **window}

    counts = max(1, requests // 20), max(1, requests // 14)
    depot = {"id": "Depot", "lat": 49.4040, "lon": 8.6600, "open_min": 450, "close_min": 1170, "power_kw": 22}
    return Instance.from_dict(
        {
            "name": f"city-day-{requests}",
            "note": "Synthetic: made-up bookings and chargers on the map of Heidelberg.",
            "coordinates": "latlon",
            "speed_kmh": 25,
            "fleet": [van | {"count": count} for van, count in zip(_FLEET, counts, strict=True)],
            "depot": depot,
            "stations": [
                {"id": f"S{n + 1}", **near(2 * n + 1), "power_kw": kw} for n, kw in enumerate((150, 50, 22, 50, 11))
            ],
            "requests": [booking(number) for number in range(requests)],
        }
    )

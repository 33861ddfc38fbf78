"""Check the plans in records/ against Schneider's public files and the best known results.

Each is an order of stops, one van to a line. One by itself is checked with
`mcv check r103_21.txt benchmarks/records/r103_21.txt --reading with-cargo`.
"""

import sys
from pathlib import Path

import mcv
from mcv.files.orders import parse_orders
from mcv.solvers.retiming import retime
from public import expected, with_cargo

FOLDER = Path(__file__).parent / "records"


def beats(plan: mcv.Plan, known: dict[str, str]) -> bool:
    """By more than the published figure's rounding."""
    best = int(known["vehicles"]), float(known["distance"]) - 0.01
    return not plan.unserved and (plan.vehicles, plan.distance_km) < best


def checked(name: str) -> mcv.Plan | None:
    day = with_cargo(name)
    plan, broken = retime(day, *parse_orders((FOLDER / f"{name}.txt").read_text(), day), False)
    return None if broken else plan


def keep(known: dict[str, str], plan: mcv.Plan) -> None:
    path = FOLDER / f"{known['instance']}.txt"
    kept = checked(known["instance"]) if path.exists() else None
    if beats(plan, known) and (not kept or (plan.vehicles, plan.distance_km) < (kept.vehicles, kept.distance_km)):
        path.write_text("".join(" ".join(stop.id for stop in route.stops) + "\n" for route in plan.routes))


def main() -> int:
    failures = 0
    for known in expected("evrptw-100-best-known"):
        if (FOLDER / f"{known['instance']}.txt").exists():
            plan = checked(known["instance"])
            found = f"{plan.vehicles} vans, {plan.distance_km:.2f}" if plan and beats(plan, known) else "FAILS"
            print(f"{known['instance']:9} {found}; best known {known['vehicles']} vans, {known['distance']}")
            failures += found == "FAILS"
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())

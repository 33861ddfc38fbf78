"""Search on Schneider's 56 files of 100 customers, fewest vans then distance, beside the published results."""

import argparse
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import mcv
from common import announce, warm_up
from mcv.files.json_files import to_json
from public import expected, schneider, schneider_path


class Row(NamedTuple):
    name: str
    vans: int
    km: float
    best_vans: int
    best_km: float
    keeps_cargo_limit: bool


def solve(known: dict[str, str], seconds: float, folder: Path | None) -> Row:
    name, file = known["instance"], schneider(known["instance"])
    instance = mcv.read(schneider_path(name), reading="as-is")
    plan = mcv.solve(instance, "search", "vehicles", seconds, threads=2)
    assert not plan.unserved
    if folder:
        (folder / f"{name}.instance.json").write_text(to_json(instance))
        (folder / f"{name}.plan.json").write_text(to_json(plan))
    demand = {customer.id: customer.demand for customer in file.customers}
    heaviest = max(sum(demand.get(stop.id, 0) for stop in route.stops) for route in plan.routes)
    within = heaviest <= file.parameters["C"]
    row = Row(name, plan.vehicles, plan.distance_km, int(known["vehicles"]), float(known["distance"]), within)
    cargo = "" if within else f"  breaks the cargo limit ({heaviest:g})"
    print(f"{name:9} {row.vans:3} {row.km:8.2f}  best known {row.best_vans:3} {row.best_km:8.2f}{cargo}", flush=True)
    return row


def summarise(title: str, rows: list[Row]) -> None:
    gaps = [100 * (row.km / row.best_km - 1) for row in rows if row.vans == row.best_vans]
    print(
        f"{title}: {len(rows)} files, {sum(row.vans for row in rows)} vans and {sum(row.km for row in rows):,.0f} km; "
        f"best known {sum(row.best_vans for row in rows)} and {sum(row.best_km for row in rows):,.0f}; "
        f"mean gap {fmean(gaps or [0]):.2f}% on the {len(gaps)} with equal vans"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--save", type=Path, metavar="FOLDER", help="keep each instance and its plan, for checking")
    args, known = parser.parse_args(), expected("evrptw-100-best-known")
    if args.save:
        args.save.mkdir(parents=True, exist_ok=True)
    announce()
    warm_up()
    rows = [solve(each, args.seconds, args.save) for each in known]
    summarise("All plans", rows)
    summarise("Plans that keep the cargo limit", [row for row in rows if row.keeps_cargo_limit])
    print("Break the cargo limit, so do not count:", *(row.name for row in rows if not row.keeps_cargo_limit))
    vans, km = (sum(float(each[f"routingblocks_{column}"]) for each in known) for column in ("vehicles", "distance"))
    print(f"RoutingBlocks, as published: {vans:.0f} vans and {km:,.0f} km")


if __name__ == "__main__":
    main()

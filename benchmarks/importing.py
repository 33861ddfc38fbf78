"""Import 5,000 requests from CSV and from xlsx, beside pandas merely reading the same bytes."""

import io
from functools import partial
from typing import Any

import pandas as pd

from common import announce, timed
from mcv.files.bookings.columns import find_bookings, guess_reading
from mcv.files.bookings.reading import read_bookings
from mcv.files.tables.entries import Day
from mcv.files.tables.grid import read_grids
from mcv.files.tables.writing import csv_text, xlsx_bytes
from mcv.model.wording import clock


def import_all(data: bytes) -> None:
    table = find_bookings(read_grids(data))
    imported = read_bookings(table, guess_reading(table, "latlon"), Day("latlon", True, (480, 1200)), depot=(49.4, 8.7))
    assert len(imported.values) == 5000 and not imported.problems


def main() -> None:
    announce()
    rows: list[list[Any]] = [["id", "lat", "lon", "energy_kwh", "earliest", "latest", "service_min"]]
    rows += [[f"R{n}", 49.3 + n / 1e5, 8.6 + n / 7e4, 10.5, clock(480 + n % 400), "18:00", 20] for n in range(5000)]
    for kind, data, read in (
        ("CSV", csv_text(rows).encode(), pd.read_csv),
        ("xlsx", xlsx_bytes({"s": rows}), pd.read_excel),
    ):
        ours = min(timed(partial(import_all, data))[1] for _ in range(3))
        baseline = min(timed(partial(read, io.BytesIO(data)))[1] for _ in range(3))
        print(f"{kind}: mcv reads and checks in {ours:.2f} s; pandas reads in {baseline:.3f} s")


if __name__ == "__main__":
    main()

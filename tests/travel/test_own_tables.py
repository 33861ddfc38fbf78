import numpy as np
import pytest

import mcv
from days import day, request
from mcv.travel.own_tables import with_own_tables

IDS = ("D", "A", "B")
KM = np.array([[0, 1.3, 2.6], [1.4, 0, 1.5], [2.5, 1.2, 0]])
MINUTES = np.array([[0, 3, 6], [3, 0, 4], [6, 3, 0]])


def square(table, corner="id", cell="{:g}"):
    rows = [[corner, *IDS]] + [[name, *map(cell.format, row)] for name, row in zip(IDS, table, strict=True)]
    return "\n".join(map(",".join, rows))


def pairs(header, *tables, keep=lambda i, j: i != j):
    cells = [(i, j) for i in range(3) for j in range(3) if keep(i, j)]
    return "\n".join([header, *(",".join([IDS[i], IDS[j], *(f"{t[i, j]:g}" for t in tables)]) for i, j in cells)])


def measured(distances, times, *units):
    instance = day([request("A", 1), request("B", 2)], [])
    instance, notes = with_own_tables(instance, ("a.csv", distances.encode()), ("b.csv", times.encode()), *units)
    return instance.matrix, " ".join(notes)


BOTH = pairs("origin,destination,duration_s,distance (m)", MINUTES * 60, KM * 1000)


@pytest.mark.parametrize(
    "given",
    [
        (square(KM), square(MINUTES)),
        (square(KM * 1000, "metres"), "Driving time in seconds\n" + square(MINUTES * 60)),
        (square(KM * 1000, cell="{:g} m"), square(MINUTES, cell="0:0{}:00")),
        (square(KM * 1000), square(MINUTES * 60), "m", "s"),
        (pairs("from,to,km", KM), pairs("", MINUTES)),
        (BOTH, BOTH),
    ],
)
def test_layouts_and_units(given):
    matrix, _ = measured(*given)
    assert (matrix.distance_km.tolist(), matrix.time_min.tolist()) == (KM.tolist(), MINUTES.tolist())


def test_a_list_of_each_pair_once_holds_both_ways():
    matrix, notes = measured(pairs("from,to,km", KM, keep=lambda i, j: i < j), square(MINUTES))
    assert matrix.distance_km[2, 0] == 2.6
    assert "both directions" in notes


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ((square(KM * 1000), square(MINUTES * 60)), "in metres and seconds"),
        ((square(KM * 1000), square(MINUTES)), "in metres and minutes"),
        ((square(KM), square(MINUTES * 60)), "in km and seconds"),
        ((square(MINUTES), square(KM)), "wrong way round"),
        ((square(MINUTES, "minutes"), square(KM)), "holds times, not distances"),
        ((square(KM, "km"), square(MINUTES), "m"), "read in km, not metres"),
        ((pairs("from,to,km", KM, keep=lambda i, j: i < 2), square(MINUTES)), "no row for B to D, B to A"),
        ((pairs("from,to,km", KM) + "\nD,A,9", square(MINUTES)), r"row 8 \(D to A\): an earlier row"),
    ],
)
def test_doubts_are_queried(given, message):
    with pytest.raises(mcv.InputError, match=message):
        measured(*given)


def test_stating_both_units_overrules_a_doubt():
    matrix, notes = measured(square(KM), square(MINUTES * 60), "km", "min")
    assert matrix.time_min[0, 1] == 180
    assert "Check the tables" in notes

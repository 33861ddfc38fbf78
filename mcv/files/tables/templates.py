"""Tables to fill in, each with two made-up rows."""

from mcv.files.tables.writing import Rows


def template(table: str, coordinates: str) -> Rows:
    axes, one, other = (
        (["lat", "lon"], [49.4122, 8.7101], [49.4035, 8.6756])
        if coordinates == "latlon"
        else (["x", "y"], [4, 3], [9, 6])
    )
    if table == "stations":
        return [["id", *axes, "power_kw", "note"], ["S1", *one, 50, "Synthetic example"], ["S2", *other, 22, None]]
    return [
        ["id", *axes, "energy_kwh", "earliest", "latest", "service_min", "cars", "note"],
        ["R1", *one, 20, "8:30", "10:00", 25, 1, "Synthetic example"],
        ["R2", *other, 15, "13:00", "15:30", 40, 2, None],
    ]

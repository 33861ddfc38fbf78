"""What a list says of each charger: whether it works, its power, its name and its address."""

import re
from collections import Counter

from mcv.files.chargers.lists import ChargerList, cell_at
from mcv.files.chargers.places import Charger
from mcv.files.chargers.plugs import LEVEL_KW, level_power, plug_powers
from mcv.files.chargers.registers import Sources, condition, folded, is_town, plain_header, plug_statuses
from mcv.files.tables.grid import UNSAVED, Cell, is_blank, require_saved
from mcv.files.tables.importing import Imported
from mcv.files.tables.numbers import decimal_marks, number_text
from mcv.model.wording import counted, listed

_HIGHEST_KW = 2000  # above any plug that a van could use
_REASONS = {"dead": "out of service", "planned": "not yet open", "fuel": "for another fuel"}


def usable(chargers: list[Charger], listing: ChargerList, sources: Sources, notes: list[str]) -> list[Charger]:
    """Leaves out the dead and the planned, and counts them."""
    kept, plugs = [], sorted(set(plug_statuses(listing.header).values()))
    words: dict[str, Counter[str]] = {state: Counter() for state in (*_REASONS, "unclear", "working")}
    for charger in chargers:
        state, word = _state(charger.row, listing.header, sources, plugs)
        words[state][word] += 1
        if state not in _REASONS:
            kept.append(charger)
    for state, reason in _REASONS.items():
        if words[state]:
            notes.append(
                f"Left out {counted(words[state].total(), listing.noun)} {reason}: {listed(list(words[state]))}."
            )
    if unclear := words["unclear"]:
        notes.append(f"Kept {counted(unclear.total(), listing.noun)} with an unclear status: {listed(list(unclear))}.")
    return kept


def _state(row: list[Cell], header: list[str], sources: Sources, plugs: list[int]) -> tuple[str, str]:
    """A row's condition, and the file's own word for it."""
    if (fuel := _joined(row, sources["fuel"])) and fuel.upper() != "ELEC":
        return "fuel", fuel
    if re.search("[1-9]", _joined(row, sources["deleted"])):
        return "dead", "deleted"
    stated = [(condition(cell_at(row, at), header[at]), _joined(row, [at])) for at in sources["status"]]
    of_plugs = [(condition(word), word) for at in plugs if (word := _joined(row, [at]))]
    if sources["status"] and all(state in _REASONS for state, _ in of_plugs):
        stated += of_plugs
    return min(stated, key=lambda each: (each[0] not in _REASONS, each[0] != "unclear"), default=("working", ""))


def describe(chargers: list[Charger], listing: ChargerList, sources: Sources, is_register: bool) -> None:
    """Fills in each charger's id, name, address, note and power."""
    header = listing.header
    street, town = address_columns(header, sources)
    columns = sources["power_kw"] + sources["unit_kw"]
    marks = decimal_marks(cell_at(row, at) for _, row in listing.rows[:2000] for at in range(min(len(header), 100)))
    own_marks = decimal_marks(cell_at(each.row, at) for each in chargers for at in columns)
    statuses = plug_statuses(header) if sources["status"] else {}
    titles = {at: plain_header(header[at]) for at in columns}
    for charger in chargers:
        row = charger.row
        restricted = [
            at for at in sources["access"] if re.match("private($| -)|customers|no$", folded(cell_at(row, at)))
        ]
        texts = {
            "id": _joined(row, sources["id"]),
            "name": _joined(row, sources["name"]),
            "address": address_of(row, street, town),
            "note": ", ".join(filter(None, (_joined(row, sources["note"]), "restricted access" * bool(restricted)))),
        }
        for at in sources["id"] + sources["status"]:
            try:
                require_saved(cell_at(row, at))
            except ValueError as error:
                charger.faults.append((at, str(error)))
        charger.values |= {field: text for field, text in texts.items() if text and text != UNSAVED}
        for field in "power_kw", "unit_kw":
            live = [
                at
                for at in sources[field]
                if at not in statuses or condition(cell_at(row, statuses[at])) not in _REASONS
            ]
            if "power_kw" not in charger.values and "power_kw" not in charger.unread:
                _read_power(charger, {at: titles[at] for at in live}, own_marks or marks, is_register)
        usual = level_power([(header[at], cell_at(row, at)) for at in sources["level"]])
        if usual and "power_kw" not in charger.values and "power_kw" not in charger.unread:
            charger.values["power_kw"], charger.power_is = usual, "assumed"


def address_columns(header: list[str], sources: Sources) -> tuple[list[int], list[int]]:
    """Those of the street, and those of the town."""
    town = [at for at in sources["address"] if is_town(header[at])]
    return [at for at in sources["address"] if at not in town], town


def address_of(row: list[Cell], street: list[int], town: list[int]) -> str:
    return ", ".join(filter(None, (_joined(row, street, " "), _joined(row, town, " "))))


def _read_power(charger: Charger, titles: dict[int, tuple[str, str]], marks: set[str], is_register: bool) -> None:
    for at, (name, unit) in titles.items():
        cell = cell_at(charger.row, at)
        try:
            powers = plug_powers(cell, marks, unit)
            if any(power < 0 for power in powers):
                raise ValueError(f"must be above 0, not {min(powers):g}")
        except ValueError as error:
            if cell == UNSAVED or not is_register:  # a register's gets the warning for unknown power
                charger.faults.append((at, str(error)))
                charger.unread["power_kw"] = str(cell)
            continue
        for power in powers:
            # French and OpenStreetMap entries are often in watts, against their own rules.
            in_watts = power > _HIGHEST_KW and (is_register or name.startswith(("puiss", "socket")))
            power = power / 1000 if in_watts else power
            if power > charger.values.get("power_kw", 0):
                charger.values["power_kw"], charger.power_is = round(power, 9), "in watts" if in_watts else "stated"


def _joined(row: list[Cell], columns: list[int], between: str = ", ") -> str:
    cells = [cell for at in columns if not is_blank(cell := cell_at(row, at))]
    texts = (number_text(cell) if isinstance(cell, float) else str(cell) for cell in cells)
    return between.join(dict.fromkeys(texts))


def power_remarks(sites: list[Charger], sources: Sources, noun: str, result: Imported) -> None:
    """Says wherever a power is not simply the file's own figure."""

    def which(some: list[Charger]) -> str:
        return f"{counted(len(some), 'station')} ({noun} {listed([str(each.number) for each in some])})"

    unknown = [each for each in sites if "power_kw" not in each.values and not each.faults]
    if unknown and len(unknown) == len(sites) and not sources["power_kw"] + sources["unit_kw"]:
        result.notes.append("The file gives no charging power, so vans recharge at their own rate everywhere.")
    elif unknown:
        result.warnings.append(f"No power is given for {which(unknown)}, so vans recharge at their own rate there.")
    if assumed := [each for each in sites if each.power_is == "assumed"]:
        usual = "{:g} kW for Level 1, {:g} kW for Level 2 and {:g} kW for DC fast".format(*LEVEL_KW.values())
        result.notes.append(
            f"The file gives a class but no power for {counted(len(assumed), 'station')}. Assumed {usual}."
        )
    if in_watts := [each for each in sites if each.power_is == "in watts"]:
        result.notes.append(f"Read a power of over {_HIGHEST_KW:,} as watts for {which(in_watts)}.")
    if huge := [each for each in sites if each.values.get("power_kw", 0) > _HIGHEST_KW]:
        result.warnings.append(
            f"The power is over {_HIGHEST_KW:,} kW for {which(huge)}. If it is in watts, put (W) in the header."
        )
    if closed := sum(each.values.get("note", "").endswith("restricted access") for each in sites):
        result.notes.append(f"Kept {counted(closed, 'station')} with restricted access, each marked in its note.")

"""A station's optional rules, each of which a list gives in one plain column."""

from mcv.files.chargers.lists import ChargerList, cell_at
from mcv.files.chargers.places import Charger
from mcv.files.chargers.registers import Sources
from mcv.files.tables.columns import rules_of, simplify
from mcv.files.tables.entries import Day, read_entries
from mcv.files.tables.importing import Imported
from mcv.model.wording import counted, listed


def read_rules(
    chargers: list[Charger], listing: ChargerList, sources: Sources, day: Day, is_register: bool, result: Imported
) -> None:
    """A cell in doubt is the user's to mend in their own list. In a register it is left out, with a warning."""
    given = {rule.field: at for rule in rules_of("stations") for at in sources[rule.field]}
    if not given:
        return
    rows = [{name: cell_at(charger.row, at) for name, at in given.items()} for charger in chargers]
    units = {name: simplify(listing.header[at])[1] for name, at in given.items()}
    entries, dropped = read_entries("stations", rows, day, units), []
    for row, name, cause in entries.problems:
        if name not in given:
            continue
        entries.values[row].pop(name, None)
        if is_register:
            dropped.append(f"{listing.header[given[name]]} in {listing.noun} {chargers[row].number}")
        else:
            chargers[row].faults.append((given[name], cause))
            chargers[row].unread[name] = str(rows[row][name])
    for charger, values in zip(chargers, entries.values, strict=True):
        charger.values |= values
    result.notes += entries.notes
    if dropped:
        result.warnings.append(f"Left out {counted(len(dropped), 'value')} that could not be read: {listed(dropped)}.")

"""Tables to fill in, each with two made-up rows."""

from collections.abc import Collection

from mcv.files.tables.columns import columns_of
from mcv.files.tables.writing import Rows


def template(table: str, coordinates: str, rules: Collection[str] = ()) -> Rows:
    """Has the fields that declare examples, and the rules named."""
    letter = table[0].upper()
    columns = [["id", f"{letter}1", f"{letter}2"]]
    for column in columns_of(table, coordinates):
        if column.field in rules if column.about.rule else column.about.examples:
            header = column.field.removesuffix("_min") if column.kind == "time" else column.field
            columns.append([header, *(column.about.examples or (None, None))])
    return [list(row) for row in zip(*columns, strict=True)]

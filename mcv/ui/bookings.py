"""A bookings file on a page: its date, its columns, and a preview of what was understood."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from mcv.draft import Draft
from mcv.errors import InputError
from mcv.tables.grid import read_grids
from mcv.tables.importing import find_table, import_rows
from mcv.ui.text import bullets, show_error


@dataclass
class Choice:
    cells: list[dict[str, str]]  # rows for Draft.with_rows("requests", ...)
    date: str | None
    dates: dict[str, int]  # every date in the file, with its number of bookings
    coordinates: str
    remembered: dict[str, Any]  # to hand back with the next file
    clean: bool  # no row has a problem
    elsewhere: bool  # every row is far from the depot, or has another kind of coordinates


def choose_bookings(
    name: str, data: bytes, draft: Draft, remembered: dict[str, Any] | None, key: str, wanted_date: str | None = None
) -> Choice | None:
    """Changes nothing. Gives None while nothing is usable."""
    try:
        source = find_table(read_grids(data), "requests", draft.coordinates)
        coordinates = source.guess.coordinates
        other_kind = coordinates != draft.coordinates
        depot = None if other_kind else draft.point(draft.review.values["depot"][0])
        day = replace(draft.review.day, coordinates=coordinates)
        imported = import_rows("requests", source, source.guess, day, depot, taken_ids=draft.ids(besides="requests"))
    except InputError as error:
        show_error(error.within(name))
        return None
    st.dataframe(pd.DataFrame(imported.cells), key=f"preview {key}")
    st.caption(bullets(imported.notes))
    elsewhere = other_kind or imported.elsewhere
    return Choice(imported.cells, None, {}, coordinates, remembered or {}, not imported.problems, elsewhere)

"""Write CSV and xlsx so that text stays text and numbers lose no digits."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

Rows = Sequence[Sequence[Any]]


def with_header(rows: Sequence[Mapping[str, Any]], header: Iterable[str] = ()) -> list[list[Any]]:
    names = list(header or (rows[0] if rows else ()))
    return [names, *([row.get(name) for name in names] for row in rows)]


def csv_text(rows: Rows) -> str:
    """CSV cannot mark a cell as text, so one that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    defused = ([f"'{cell}" if _looks_like_formula(cell) else cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(defused)
    return text.getvalue()


def _looks_like_formula(cell: Any) -> bool:
    return isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(*rows[:50], strict=False), 1):
            widest = max(len(str(cell or "")) for cell in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(max(widest + 3, 9), 50)
        for row in rows:
            cells = [WriteOnlyCell(sheet, _storable(value)) for value in row]
            for cell, value in zip(cells, row, strict=True):
                if isinstance(value, str | float):
                    cell.data_type = "s" if isinstance(value, str) else "n"
                if row is rows[0]:
                    cell.font = Font(bold=True)
            sheet.append(cells)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _storable(value: Any) -> Any:
    if isinstance(value, float):
        return repr(float(value))  # openpyxl would round to 16 digits
    if isinstance(value, str):
        return re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", lambda found: f"_x{ord(found[0]):04X}_", value)
    return value

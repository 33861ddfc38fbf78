"""Instances and plans as JSON."""

import json
from typing import Any

from mcv.model.errors import InputError
from mcv.model.validation import Record


def parse_json(text: str) -> dict[str, Any]:
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("not valid JSON (nested too deeply)") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("not valid JSON (a number is too long)") from None
    if not isinstance(data, dict):
        raise InputError("must be a JSON object with named fields")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for name, value in pairs:
        if name in entry:
            owner = dict(pairs).get("id")
            raise InputError(f"{f'{owner}, ' if isinstance(owner, str) else ''}{name}: is given twice")
        entry[name] = value
    return entry


def to_json(record: Record, ascii_only: bool = False) -> str:
    """With one place, stop or matrix row to a line."""
    return _format(record.to_dict(), "", ascii_only) + "\n"


def _format(value: Any, indent: str, ascii_only: bool) -> str:
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not any(isinstance(member, dict | list) for member in members):
        return json.dumps(value, ensure_ascii=ascii_only)
    inside = indent + "  "
    if isinstance(value, dict):
        lines = [f"{inside}{json.dumps(name)}: {_format(each, inside, ascii_only)}" for name, each in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inside + _format(member, inside, ascii_only) for member in value) + f"\n{indent}]"

"""A printable report in one HTML file: the day's map, then a sheet for each driver."""

import re
from collections.abc import Collection
from functools import partial
from pathlib import Path

import jinja2

from mcv.check import route_km
from mcv.instance import Instance
from mcv.plan import Plan
from mcv.views.route_map import SCRIPTS, STYLES, inert_json
from mcv.views.scene import is_geographic, scene
from mcv.views.summary import van_name, verdict_in_full, visits
from mcv.wording import counted, time_cell

_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent / "assets"), autoescape=True)


def report(instance: Instance, plan: Plan, only: Collection[int] | None = None, miles: bool = False) -> str:
    """With `only`, just the sheets of those vans."""
    sheets = [
        {
            "name": van_name(instance, plan, van),
            "km": route_km(instance, route),
            "visits": list(visits(instance, plan, van)),
            "scene": _stops_only(scene(instance, plan, van)),
        }
        for van, route in plan.numbered().items()
        if only is None or van in only
    ]
    scenes = ([scene(instance, plan)] if only is None else []) + [sheet["scene"] for sheet in sheets]
    return _TEMPLATES.get_template("report.html").render(
        instance=instance,
        plan=plan,
        overview=only is None,
        sheets=sheets,
        verdict=verdict_in_full(plan),
        geographic=is_geographic(instance),
        on_streets=any(stop.path for route in plan.routes for stop in route.stops),
        time=partial(time_cell, instance),
        counted=counted,
        scenes=inert_json({"all": scenes}),
        scripts=[re.sub(r"//# sourceMappingURL.*", "", path.read_text("utf-8")) for path in SCRIPTS],
        styles=[path.read_text("utf-8") for path in STYLES],
    )


def _stops_only(whole: dict) -> dict:
    return whole | {"places": [place for place in whole["places"] if place["lines"]]}

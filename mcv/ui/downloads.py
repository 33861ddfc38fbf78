"""Download buttons. Each file is made only when it is asked for."""

import re
from collections.abc import Callable
from functools import partial

import streamlit as st

from mcv.files.json_files import to_json
from mcv.files.plan_exports import EXPORTS
from mcv.files.workbook import fits_a_workbook, instance_workbook
from mcv.instance import Instance
from mcv.plan import Plan
from mcv.views.scene import is_geographic


def download(label: str, make: Callable[[], bytes | str], name: str, mime: str, primary: bool = False) -> None:
    st.download_button(
        label,
        make,
        re.sub(r"[^\w.-]+", "-", name).lstrip("-."),
        mime,
        on_click="ignore",
        type="primary" if primary else "secondary",
        icon=":material/download:",
    )


def plan_download(instance: Instance, plan: Plan, kind: str) -> None:
    export, stem = EXPORTS[kind], f"{instance.name[:60]}-{'driver-sheets' if kind == 'html' else 'plan'}"
    download(export.label, partial(export.write, instance, plan), f"{stem}.{kind}", export.mime, kind == "html")


def other_downloads(instance: Instance, plan: Plan) -> None:
    for kind in EXPORTS:
        if kind != "html" and (kind != "geojson" or is_geographic(instance)):
            plan_download(instance, plan, kind)
    stem = instance.name[:60] or "day"
    download("Day as JSON", partial(to_json, instance), f"{stem}.json", EXPORTS["json"].mime)
    if fits_a_workbook(instance):
        download("Day as Excel", partial(instance_workbook, instance), f"{stem}.xlsx", EXPORTS["xlsx"].mime)

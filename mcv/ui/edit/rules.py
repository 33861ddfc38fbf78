"""Optional rules, which are shown only when the day uses them or the user asks."""

import streamlit as st

from mcv.files.tables.cells import cell_text
from mcv.files.tables.columns import RECORDS, Column, rules_of
from mcv.ui.edit.drafts import bound_fact
from mcv.work.draft import Draft
from mcv.work.workspace import Workspace

_ASKED = "rule groups"


def chooser() -> None:
    if groups := list(dict.fromkeys(rule.about.rule for table in RECORDS for rule in rules_of(table))):
        st.pills("Show more rules", groups, selection_mode="multi", key=_ASKED)


def shown(draft: Draft, table: str) -> list[Column]:
    asked, used = st.session_state.get(_ASKED) or (), draft.used_rules(table)
    return [rule for rule in rules_of(table) if rule.field in used or rule.about.rule in asked]


def of_the_day(workspace: Workspace, draft: Draft) -> None:
    for rule in shown(draft, "day"):
        value = draft.facts.get(rule.field)
        text = value if isinstance(value, str) else cell_text(rule, value, draft.review.day.clock)
        st.text_input(rule.label, text, help=rule.about.help or None, **bound_fact(workspace, rule.field))

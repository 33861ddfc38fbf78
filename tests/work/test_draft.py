import pytest

import mcv
from days import day, request
from mcv.work.draft import Draft


def test_a_half_finished_entry_is_kept_and_never_becomes_an_instance():
    draft = Draft.of(day()).with_new_row("requests").with_cells("requests", {1: {"x": "3,", "id": "S1"}})
    assert draft.tables["requests"][1]["x"] == "3,"
    assert draft.review.problems["requests"] == {1: ["y (km): is empty", "Id: is already used by stations row 1"]}
    with pytest.raises(mcv.InputError, match=r"Requests, row 2 \(S1\), y"):
        draft.instance()


@pytest.mark.parametrize("window", [(0, 1.5), (3, 20), (30000.5, 30001)])
def test_minutes_that_look_like_hours_or_excel_times_stay_minutes(window):
    instance = day([request("C", 1, window=window)], depot={"open_min": 100})
    assert Draft.of(instance).instance() == instance


def test_a_day_past_midnight():
    draft = Draft.blank("planar").with_cells("depot", {0: {"open_min": "20:00", "close_min": "4:00"}})
    draft = draft.with_new_row("requests", (1, 2)).with_cells(
        "requests", {0: {"earliest_min": "1:00", "latest_min": "2 am"}}
    )
    instance = draft.instance()
    assert (instance.depot.close_min, instance.requests[0].earliest_min, instance.requests[0].latest_min) == (
        1680,
        1500,
        1560,
    )


def test_a_matrix_follows_removals_and_is_never_used_stale():
    table = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    draft = Draft.of(day([request("A", 1), request("B", 2)], [], matrix={"distance_km": table, "time_min": table}))
    assert draft.with_rows("requests", draft.tables["requests"][1:]).instance().matrix.time_min.tolist() == [
        [0, 2],
        [5, 0],
    ]
    for stale in draft.with_cells("requests", {0: {"x": "9"}}), draft.with_new_row("stations", (7, 7)):
        with pytest.raises(mcv.InputError, match="matrix does not cover"):
            stale.instance()

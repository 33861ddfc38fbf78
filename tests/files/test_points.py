import pytest

from mcv.files.tables.points import point_of


@pytest.mark.parametrize(
    "cell",
    [
        "49.41,-8.69",
        "49.41, −8.69",
        "49.41 -8.69",
        "49,41; -8,69",
        "49,41 -8,69",
        "49,41, -8,69",
        "49,41,-8,69",
        "(49.41, -8.69)",
        "49.41 / -8.69",
        "POINT (-8.69 49.41)",
        "SRID=4326;POINT Z(-8.69 49.41 110)",
        "49°24'36\"N 8°41'24\"W",
        "8°41′24″W, 49°24′36″N",
        "N 49° 24.6' W 008° 41.4'",
        "N49 24.600 W8 41.400",
        "49.41° N, 8.69° W",
        "49.41N8.69W",
        '{"lng": -8.69, "lat": 49.41}',
        "https://www.google.com/maps/place/X/@49.5,-8.5,17z/data=!3m1!3d49.41!4d-8.69",
        "https://www.google.com/maps/search/?api=1&query=49.41%2C-8.69",
        "https://www.openstreetmap.org/?mlat=49.41&mlon=-8.69#map=17/49.5/-8.5",
        "https://maps.apple.com/?ll=49.41,-8.69&q=Pin",
        "geo:49.41,-8.69",
    ],
)
def test_a_place_is_read_however_it_is_written(cell):
    assert point_of(cell) == pytest.approx((49.41, -8.69))


@pytest.mark.parametrize("cell", ["[8.69, 49.41]", "49.41 N, 8.69 E", "POINT(8.69 49.41)", "geo:49.41,8.69"])
def test_longitude_first_yields_to_what_the_cell_says(cell):
    assert point_of(cell, longitude_first=True) == (49.41, 8.69)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (None, "is empty"),
        (49.41, "not a latitude and a longitude"),
        ("49,41", "not a latitude and a longitude"),
        ("49,41,8", "more than one way"),
        ("High Street 12", "not a latitude and a longitude"),
        ("49.41 N, 8.69 N", "not a latitude and a longitude"),
        ("49.41 N, 8.69 O", "east or west"),
        ("-122.3, 47.4", "swapped"),
        ("477000 5473000", "in degrees"),
        ("https://maps.app.goo.gl/abc", "no coordinates"),
    ],
)
def test_what_is_no_place_is_refused_with_the_cause(cell, cause):
    with pytest.raises(ValueError, match=cause):
        point_of(cell)

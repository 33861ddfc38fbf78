import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from mcv.model.addresses import AddressNotFoundError, GeocoderError, Match
from mcv.model.errors import InputError
from mcv.travel.addresses import SERVICE_VARIABLE, Locator, configured_service
from mcv.travel.addresses.service import Geocoder

HOUSE = {"lat": "50.1", "lon": "6.1", "display_name": "7, Mill Road, Aburg"}


@pytest.fixture
def mock():
    state = SimpleNamespace(status=200, body=json.dumps([HOUSE]), asked=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(time.monotonic())
            self.send_response(state.status)
            self.end_headers()
            self.wfile.write(state.body.encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        state.service = Geocoder(f"nominatim url=http://127.0.0.1:{server.server_port} delay=0.1")
        yield state
        server.shutdown()


def book_with(quality):
    return SimpleNamespace(find=lambda text: Match((50, 6), quality, text, "Unsure." if quality == "street" else None))


def test_there_is_no_default(monkeypatch):
    monkeypatch.delenv(SERVICE_VARIABLE, raising=False)
    assert configured_service() is None


@pytest.mark.parametrize("setting", ["nowhere", "nominatim url", "nominatim delay=x", "nominatim url=x", "opencage"])
def test_a_bad_setting(setting):
    with pytest.raises(InputError, match="geocoder"):
        Geocoder(setting)


def test_it_caches_and_keeps_the_rate(mock):
    assert (
        mock.service.find("7 Mill Road")
        == mock.service.find("7 MILL ROAD")
        == Match((50.1, 6.1), "service", HOUSE["display_name"])
    )
    assert mock.service.find("9 Mill Road").doubt
    first, second = mock.asked
    assert second - first >= 0.1


def test_not_found(mock):
    mock.body = "[]"
    with pytest.raises(AddressNotFoundError):
        mock.service.find("7 Mill Road")


@pytest.mark.parametrize(("status", "body"), [(401, "[]"), (403, "[]"), (429, "[]"), (503, "[]"), (200, "<html>")])
def test_a_refusal_is_not_not_found_and_stops_the_asking(mock, status, body):
    mock.status, mock.body = status, body
    for text in "7 Mill Road", "9 Mill Road":
        with pytest.raises(GeocoderError, match="not looked up"):
            Locator(None, mock.service).locate(text)
    assert "not looked up" in Locator(book_with("street"), mock.service).locate("7 Mill Road").doubt
    assert len(mock.asked) == 1


def test_it_is_asked_only_where_the_map_is_weak(mock):
    assert Locator(book_with("house"), mock.service).locate("7 Mill Road").quality == "house" and not mock.asked
    assert Locator(book_with("street"), mock.service).locate("7 Mill Road").quality == "service"

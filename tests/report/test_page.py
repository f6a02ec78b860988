import pytest

import gpu_brkga as gb
from tests.report.browser import browsing
from tests.report.test_outputs import NAMES, PLAN, places

pytestmark = pytest.mark.browser


@pytest.fixture
def path(tmp_path):
    gb.export(places(), PLAN, tmp_path / "route.html")
    return tmp_path / "route.html"


def texts(page, selector):
    return page.value(
        f"[...document.querySelectorAll('{selector}')].map(element => element.textContent)"
    )


def height(page, selector):
    return page.value(f"document.querySelector('{selector}').getBoundingClientRect().height")


def test_with_leaflet_the_route_is_on_a_map_with_pop_ups(path):
    with browsing(path, serve_leaflet=True) as page:
        assert (
            height(page, "#frame") >= height(page, ".leaflet-container") > 300
            and height(page, "#drawing") == 0
        )
        assert len(texts(page, ".leaflet-container path[stroke-dasharray]")) == 1
        for node, name in enumerate(NAMES):
            page.value(
                f"document.querySelectorAll('.stop')[{node}].dispatchEvent(new "
                f"MouseEvent('click', {{bubbles: true}}))"
            )
            assert texts(page, ".leaflet-popup strong")[-1] == name
        assert any("openstreetmap.org" in url for url in page.requests)
        assert set(texts(page, "#timetable td:nth-child(2)")) == set(NAMES) and not page.problems


def test_with_no_network_the_page_still_shows_a_drawing_and_the_timetable(path):
    with browsing(path, serve_leaflet=False) as page:
        assert (
            height(page, "#drawing") > 300
            and height(page, "#frame") == 0
            and height(page, "#timetable") > 100
        )
        assert (
            texts(page, "#drawing text")[:4] == NAMES and len(texts(page, "#drawing polyline")) == 2
        )
        assert texts(page, "h1") == ["<b>$a$"] and "1 by drone" in texts(page, "#summary")[0]
        assert not page.problems

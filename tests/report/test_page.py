import pytest

import gpu_brkga as gb
from tests.report.browser import browsing
from tests.report.test_outputs import NAMES, PLAN, places
from tests.support import wait_for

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


def tiles_asked(page):
    return {url: headers for url, headers in page.requests.items() if url.endswith(".png")}


def shows_the_map(page):
    return page.value(
        "document.querySelector('#frame').checkVisibility({visibilityProperty: true})"
    )


def assert_the_route_shows(page):
    assert height(page, "#drawing") > 300 and height(page, "#timetable") > 100
    captions = [NAMES[0], *(f"{number}. {NAMES[number]}" for number in (1, 2, 3))]
    assert texts(page, "#drawing text")[:4] == captions
    assert (len(texts(page, "#drawing polyline")), len(texts(page, "#drawing .arrow"))) == (2, 5)
    assert texts(page, "h1") == ["<b>$a$"] and "1 by drone" in texts(page, "#summary")[0]
    assert not page.problems


def test_a_hosted_page_adds_a_map_with_pop_ups_and_follows_openstreetmaps_policy(path):
    with browsing(path, leaflet=True, tiles=True, hosted=True) as page:
        wait_for(lambda: shows_the_map(page))
        assert height(page, "#frame") >= height(page, ".leaflet-container") > 300
        assert len(texts(page, ".leaflet-container path[stroke-dasharray]")) == 1
        assert texts(page, ".leaflet-tooltip") == ["1", "2", "3"]
        for node, name in enumerate(NAMES):
            page.value(
                f"document.querySelectorAll('.stop')[{node}].dispatchEvent(new "
                f"MouseEvent('click', {{bubbles: true}}))"
            )
            assert texts(page, ".leaflet-popup strong")[-1] == name
        for url, headers in tiles_asked(page).items():
            assert url.startswith("https://tile.openstreetmap.org/") and headers["Referer"]
        assert "OpenStreetMap contributors" in texts(page, ".leaflet-control-attribution")[0]
        assert set(texts(page, "#timetable td:nth-child(2)")) == set(NAMES)
        assert_the_route_shows(page)


def test_a_page_from_disk_asks_openstreetmap_for_nothing_and_says_why(path):
    with browsing(path, leaflet=True, tiles=True) as page:
        assert_the_route_shows(page)
        assert height(page, "#no-map") > 0 and not tiles_asked(page) and not shows_the_map(page)


@pytest.mark.parametrize("leaflet", [False, True], ids=["no scripts", "no tiles"])
def test_the_route_shows_with_its_direction_and_order_whatever_fails_to_load(path, leaflet):
    with browsing(path, leaflet=leaflet, hosted=True) as page:
        wait_for(lambda: page.value("1") and (tiles_asked(page) or not leaflet))
        assert_the_route_shows(page)
        assert not shows_the_map(page)


def test_tiles_of_the_users_choice_load_from_disk_and_their_credit_stays_text(path):
    source, credit = "http://127.0.0.1/{z}/{x}/{y}.png", "<img src=x onerror=alert(1)> Ours"
    gb.export(places(), PLAN, path, tiles=source, tiles_credit=credit)
    with browsing(path, leaflet=True, tiles=True) as page:
        wait_for(lambda: shows_the_map(page))
        assert all(url.startswith("http://127.0.0.1/") for url in tiles_asked(page))
        assert credit in texts(page, ".leaflet-control-attribution")[0] and not page.problems

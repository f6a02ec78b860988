import math
import re

import pytest

import gpu_brkga as gb
from tests.report.browser import browsing
from tests.report.test_outputs import NAMES, PLAN, places
from tests.support import wait_for

pytestmark = pytest.mark.browser
OPENSTREETMAP = r"https://tile\.openstreetmap\.org/\d+/\d+/\d+\.png"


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
    return height(page, "#credit") > 0


def click(page, selector, index=0):
    page.value(
        f"document.querySelectorAll('{selector}')[{index}]"
        ".dispatchEvent(new MouseEvent('click', {bubbles: true}))"
    )


def box_of(page, element):
    return page.value(
        f"(box => [box.x, box.y, box.width, box.height])({element}.getBoundingClientRect())"
    )


def assert_the_route_shows(page):
    assert height(page, "#drawing") > 300 and height(page, "#timetable") > 100
    captions = [NAMES[0], *(f"{number}. {NAMES[number]}" for number in (1, 2, 3))]
    assert texts(page, "#drawing text")[:4] == captions
    assert (len(texts(page, "#drawing polyline")), len(texts(page, "#drawing .arrow"))) == (2, 5)
    assert texts(page, "h1") == ["<b>$a$"] and "1 by drone" in texts(page, "#summary")[0]
    assert not page.problems


@pytest.mark.parametrize("hosted", [False, True], ids=["from disk", "hosted"])
def test_with_the_network_off_the_default_page_draws_its_routes_and_asks_only_for_tiles(
    path, hosted
):
    with browsing(path, hosted=hosted) as page:
        wait_for(lambda: page.value("1") and (tiles_asked(page) or not hosted))
        assert_the_route_shows(page)
        assert not shows_the_map(page) and height(page, "#controls") > 0
        asked = page.requests.keys() - {f"http://127.0.0.1/{path.name}"}
        assert all(re.fullmatch(OPENSTREETMAP, url) for url in asked) and bool(asked) == hosted
        assert (height(page, "#no-map") > 0) != hosted


def test_the_policy_stops_any_other_script_and_any_other_request(path):
    smuggled = (
        '<script>document.title = "ran"</script><script src="http://127.0.0.1/a.js"></script>'
        '<img src="http://127.0.0.1/a.gif">'
    )
    path.write_text(path.read_text().replace("</main>", f"{smuggled}</main>"))
    with browsing(path) as page:
        page.value("fetch('http://127.0.0.1/b').catch(() => { window.refused = true; })")
        wait_for(lambda: page.value("window.refused"))
        assert page.value("document.title") != "ran" and not page.requests and page.problems


def test_a_hosted_page_lays_tiles_under_the_stops_and_follows_openstreetmaps_policy(path):
    with browsing(path, tiles=True, hosted=True) as page:
        wait_for(lambda: shows_the_map(page))
        assert all(
            headers["Referer"] == "http://127.0.0.1/" for headers in tiles_asked(page).values()
        )
        assert "OpenStreetMap contributors" in texts(page, "#credit")[0]
        # The depot lies where Web Mercator has it in its tile.
        level = int(next(iter(tiles_asked(page))).split("/")[3])
        latitude, longitude = places().coordinates[0]
        column = (longitude + 180) / 360 * 2**level
        row = (1 - math.log(math.tan(math.radians(45 + latitude / 2))) / math.pi) / 2 * 2**level
        tile = f"""document.querySelector('[href$="/{int(column)}/{int(row)}.png"]')"""
        x, y, width, tall = box_of(page, tile)
        left, top, across, down = box_of(page, "document.querySelector('#drawing > .stop')")
        expected = [x + column % 1 * width, y + row % 1 * tall]
        assert [left + across / 2, top + down / 2] == pytest.approx(expected, abs=2)
        assert_the_route_shows(page)


def test_a_stop_shows_its_rows_of_the_timetable_as_text(path):
    with browsing(path) as page:
        for node, name in enumerate(NAMES):
            click(page, f'.stop[data-node="{node}"]')
            assert texts(page, "#popup strong") == [name] and "arrival" in texts(page, "#popup")[0]
        click(page, "#drawing")
        assert height(page, "#popup") == 0 and not page.problems


def test_zooming_spreads_the_route_and_keeps_the_stops_at_their_size(path):
    with browsing(path) as page:
        parts = [f"document.querySelector('#drawing {part}')" for part in (".stop", "polyline")]
        stop, route = (box_of(page, part)[2] for part in parts)
        click(page, "#zoom button")
        assert [box_of(page, part)[2] for part in parts] == pytest.approx([stop, 2 * route], abs=3)


def test_tiles_of_the_users_choice_load_from_disk_and_their_credit_stays_text(path):
    source, credit = "http://127.0.0.1/{z}/{x}/{y}.png", "<img src=x onerror=alert(1)> Ours"
    gb.export(places(), PLAN, path, tiles=source, tiles_credit=credit)
    with browsing(path, tiles=True) as page:
        wait_for(lambda: shows_the_map(page))
        assert all(url.startswith("http://127.0.0.1/") for url in tiles_asked(page))
        assert credit in texts(page, "#credit")[0] and not page.problems

"""Routes in a browser: a job's page, its downloads, and the picture in a real font."""

import csv
import io
import json
import random
import re
import zipfile
from itertools import combinations

import pytest
from lab import EXAMPLES, fenced
from playwright.sync_api import expect

SHEET = EXAMPLES / "cash-machines.csv"
VANS = "--vehicles 3 --capacity 90 --shift 08:00-17:00 --speed 25km/h"
PHONE = {"width": 400, "height": 800}

BOXES = """elements => elements.map(element => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    return { text: element.textContent, left, right, top, bottom };
})"""

# How many colours each fill some hundred pixels of the canvas.
COLOURS = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const counts = new Map();
    for (const pixel of new Uint32Array(data.buffer)) {
        if (pixel >>> 24 === 255) counts.set(pixel, (counts.get(pixel) ?? 0) + 1);
    }
    return [...counts.values()].filter(count => count > 800).length;
}"""


def solve(lab, words):
    words = f"solve {words} --server {lab.address} --time 1s --quiet --json"
    return json.loads(lab.run(words))


def minutes(clock):
    hour, minute = clock.split(":")
    return 60 * int(hour) + int(minute)


@pytest.fixture(scope="module")
def day(shared_lab):
    return solve(shared_lab, f"{SHEET} {VANS} -o day.csv")


def test_a_page_shows_each_route_with_its_stops_and_units(shared_lab, day, visit):
    page = visit(shared_lab, f"/jobs/{day['job_id']}")
    expect(page.locator("#length")).to_have_text(f"{day['length'] / 1000:.1f} km")
    expect(page.locator(".fleet tbody tr")).to_have_count(3)
    expect(page.locator(".unserved")).to_have_count(0)
    for card, route in zip(page.locator(".stops").all(), day["routes"], strict=True):
        expect(card.locator(".place b")).to_have_text(
            ["Cash Centre", *route["tour"], "Cash Centre"]
        )
    expect(page.locator(".stops", has_text="Yao Bank")).to_contain_text(" Yao · open 09:00–15:00")
    expect(page.locator("#tour")).to_have_attribute("data-shown", re.compile("."))
    assert page.locator("canvas").evaluate(COLOURS) == 3


def test_the_timeline_puts_each_service_at_its_time_within_its_window(shared_lab, day, visit):
    page = visit(shared_lab, f"/jobs/{day['job_id']}")
    expect(page.locator(".days .serve")).to_have_count(60)
    with (shared_lab.folder / "day.csv").open(encoding="utf-8-sig") as file:
        stops = [row for row in csv.DictReader(file) if row["Opens"]]
    assert len(stops) == 50
    labels = page.locator(".days .axis text").all_text_contents()
    first, last = minutes(labels[0]), minutes(labels[-1])
    for stop in stops[::7]:
        row = page.locator(".stops tbody tr", has_text=stop["id"])
        track, window, service = row.locator(".track, .open, .serve").evaluate_all(BOXES)
        pixel = (last - first) / (track["right"] - track["left"])
        edges = (window["left"], service["right"], window["right"])
        expected = (stop["Opens"], stop["departure"], stop["Closes"])
        assert [first + (edge - track["left"]) * pixel for edge in edges] == pytest.approx(
            [min(max(minutes(clock), first), last) for clock in expected], abs=2
        )


def test_the_downloads_are_the_commands_files(shared_lab, day, visit):
    page = visit(shared_lab, f"/jobs/{day['job_id']}")

    def fetch(link):
        with page.expect_download() as download:
            link.click()
        return download.value.suggested_filename, download.value.path().read_bytes()

    links = page.locator(".downloads a")
    expect(links).to_have_text(["Excel", "CSV", "Map (SVG)", "GPX", "GeoJSON", ".sol"])
    (name, book), *others = map(fetch, links.all())
    assert name == f"job-{day['job_id']}.xlsx"
    assert "xl/worksheets/sheet4.xml" in zipfile.ZipFile(io.BytesIO(book)).namelist()
    shared_lab.run(f"show {day['job_id']} " + " ".join(f"-o {name}" for name, _ in others))
    for name, content in others:
        assert content == (shared_lab.folder / name).read_bytes(), name

    name, content = fetch(page.locator("#vehicle-2").get_by_role("link", name="GPX"))
    assert name.endswith("-vehicle-2.gpx")
    assert content.count(b"<wpt") == len(day["routes"][1]["tour"])
    for wrong, status in [
        ("pdf", 404),
        ("tour", 400),
        ("gpx?vehicle=0", 404),
        ("gpx?vehicle=9", 404),
    ]:
        assert page.request.get(f"/jobs/{day['job_id']}/download/{wrong}").status == status


def test_a_phone_shows_routes_and_what_is_not_served_without_scrolling_sideways(shared_lab, visit):
    text = "<i id=markup>&amp;" + "w" * 50
    sheet = SHEET.read_text().replace("Yao Bank", text).replace("1-1 Honmachi", text)
    (shared_lab.folder / "heavy.csv").write_text(f"{sheet}Vault,,34.7,135.5,,,5,999\n")
    job = solve(shared_lab, f"heavy.csv {VANS}")["job_id"]
    page = visit(shared_lab, f"/jobs/{job}", viewport=PHONE)
    expect(page.locator(".unserved h2")).to_have_text("1 stop is not served")
    expect(page.locator(".unserved li")).to_contain_text(re.compile("Vault.*capacity"))
    expect(page.locator(".place b", has_text=text)).to_have_count(1)
    assert page.locator("#markup").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    lists = page.locator(".stops .scroll, .fleet .scroll")
    assert lists.evaluate_all("all => all.map(it => it.scrollWidth - it.clientWidth)") == [0] * 4
    assert page.locator(".stops .track").first.bounding_box()["width"] > 300


def test_a_page_that_was_opened_in_the_queue_gains_its_routes(shared_lab, visit):
    server = f"--server {shared_lab.address}"
    shared_lab.run(f"queue pause {server}")
    job = shared_lab.run(f"submit {SHEET} {VANS} --time 1h {server}").strip()
    page = visit(shared_lab, f"/jobs/{job}")
    expect(page.locator("figcaption")).to_have_text("There are no routes to draw")
    shared_lab.run(f"queue resume {server}")
    expect(page.locator(".days .serve")).to_have_count(60)
    expect(page.locator("#tour")).to_have_attribute("data-shown", re.compile("."))
    shared_lab.run(f"cancel {job} {server}")
    expect(page.locator("h1 .state")).to_have_text("cancelled")


def test_a_plain_tour_has_its_stops_its_return_and_its_downloads(shared_lab, visit):
    tour = solve(shared_lab, f"{SHEET} --start 'Cash Centre'")
    page = visit(shared_lab, f"/jobs/{tour['job_id']}", viewport=PHONE)
    expect(page.locator("#length")).to_have_text(f"{tour['length'] / 1000:.1f} km")
    expect(page.locator(".place b")).to_have_text([*tour["tour"], "Cash Centre"])
    expect(page.locator(".downloads a")).to_contain_text(["Excel", "GPX", ".tour"])
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


@pytest.mark.parametrize(("stops", "vehicles"), [(10, 2), (61, 0), (61, 3), (500, 12)])
def test_no_label_of_the_picture_is_printed_over_another(shared_lab, browser, stops, vehicles):
    draw = random.Random(stops)
    names = ["Wm. Woodward & Sons", "Mill", "Post Office", "HARBOUR"]
    rows = [
        f"{draw.choice(names)} {n},{draw.gauss(35, 0.05):.5f},{draw.gauss(135, 0.06):.5f},1"
        for n in range(stops)
    ]
    (shared_lab.folder / "town.csv").write_text("\n".join(["name,lat,lon,demand", *rows]))
    fleet = f"--vehicles {vehicles} --capacity {stops // vehicles + 1}" if vehicles else ""
    solve(shared_lab, f"town.csv {fleet} -o town.svg")
    page = browser.new_page(viewport={"width": 1800, "height": 2000})
    page.goto((shared_lab.folder / "town.svg").as_uri())
    (frame,) = page.locator("svg > rect").evaluate_all(BOXES)
    for font in ("Inter", "DejaVu Sans"):
        page.locator("svg").evaluate("(svg, font) => svg.setAttribute('font-family', font)", font)
        boxes = page.locator("text").evaluate_all(BOXES)
        assert all(frame["left"] <= it["left"] and it["right"] <= frame["right"] for it in boxes)
        for a, b in combinations(boxes, 2):
            across = min(a["right"], b["right"]) - max(a["left"], b["left"])
            down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
            assert min(across, down) < 1, (font, a, b)
    numbered, named = page.locator(".number").count(), page.locator(".name").count()
    page.close()
    if stops <= 61:
        assert (numbered, named) == (stops - bool(vehicles), stops)
    else:
        assert numbered > 0.9 * stops


def test_the_guides_commands_work(lab):
    (lab.folder / "examples").symlink_to(EXAMPLES)
    script = "".join(text for language, text in fenced("docs/routes.md") if language == "sh")
    commands = script.replace("\\\n", "").splitlines()
    printed = [lab.run(command.removeprefix("meguri ")) for command in commands]
    assert "60 stops · 3 vehicles" in printed[0]
    assert any("not served" in text for text in printed)
    assert zipfile.is_zipfile(lab.folder / "day.xlsx")

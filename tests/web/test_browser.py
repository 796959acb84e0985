"""The review page in Chromium. Set SCREENSHOTS to a folder to keep a picture of each view."""

import csv
import os
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import (
    ACTION,
    CALL,
    COMMAND,
    SAMPLES,
    actions,
    book,
    closes,
    handed_rows,
    outbox,
    put,
    sheet,
)
from tests.offers import BOOK, OFFER, SETTLED, TENDERED
from tests.synthetic import render
from tests.synthetic.samples import KESTREL, NORDLICHT

expect.set_options(timeout=60_000)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


REMARK = "In the meantime the special dividend was halved."


@pytest.fixture
def page(store, need):
    chromium = need(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium is not installed")
    for path in SAMPLES.iterdir():
        if path.is_file() and "scan" not in path.name:
            put(store, path.read_bytes(), path.name)
    put(store, "Soup of the day.", "canteen-menu.txt")
    with subprocess.Popen(
        [*COMMAND, "review", "--port", "0", "--store", store.root], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            url = re.search(r"http\S+", server.stderr.readline())[0]
            with (
                sync_playwright() as playwright,
                playwright.chromium.launch(executable_path=chromium, args=QUIET) as browser,
            ):
                opened = browser.new_page(viewport={"width": 1366, "height": 768}, base_url=url)
                trouble = []
                opened.on("pageerror", trouble.append)
                opened.on("console", lambda message: message.type == "error" and trouble.append(message.text))
                opened.on(
                    "request", lambda request: request.url.startswith(url) or trouble.append(request.url)
                )
                opened.goto("/")
                yield opened
                assert trouble == []
        finally:
            server.terminate()


def look(page, name):
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


def test_a_doubtful_scan_is_dropped_corrected_and_approved_and_reaches_the_outbox(page, store):
    files = page.evaluate_handle(
        """bytes => {
            const files = new DataTransfer();
            files.items.add(new File([new Uint8Array(bytes)], "kestrel-scan.pdf"));
            return files;
        }""",
        list((SAMPLES / "kestrel-scan.pdf").read_bytes()),
    )
    page.dispatch_event("main", "drop", {"dataTransfer": files})
    amount = page.locator(".doubtful input")
    expect(amount).to_be_focused()
    expect(page.locator(".place.current")).to_be_in_viewport()
    expect(page.locator(".candidates button").first).to_be_visible()
    page.goto("/")
    look(page, "home")
    page.locator("#due").get_by_role("link", name="Kestrel").click()
    page.get_by_label("Your name").fill("desk-a")
    amount.focus()
    look(page, "review")
    name = f"{KESTREL.isin}-2026-09-16.v1.csv"
    assert name not in outbox(store.root)

    amount.fill("1.85")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_contain_text(name)
    expect(page.locator(".history")).to_contain_text("approved by desk-a")
    look(page, "approved")
    with (store.outbox / name).open() as file:
        assert [(row["r_factor"], row["new_strike"]) for row in csv.DictReader(file)] == [
            ("0.92687747", "22.25"),
            ("0.92687747", ""),
        ]


def test_search_highlight_and_confirm_by_keyboard(page, store):
    page.keyboard.press("/")
    page.keyboard.type("alw")
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_have_count(1)
    look(page, "search")
    page.get_by_role("link", name="Alpenwerk").click()
    page.locator("#company").focus()
    page.keyboard.press("ArrowDown")
    expect(page.locator("mark.current")).to_have_text("CH0123456789")
    look(page, "text")
    page.keyboard.press("Alt+c")
    expect(page.locator(".history")).to_contain_text("confirmed by")
    assert "confirmation" not in actions(store)[-1]["detail"]
    page.goto("/failed")
    expect(page.locator("tbody")).to_contain_text("canteen-menu.txt")
    look(page, "failed")


def test_the_calculator_follows_the_typed_price(page):
    page.goto("/actions/DE000A0NRD13")
    page.get_by_role("button", name="nordlicht-en.pdf").click()
    look(page, "pdf")
    page.get_by_role("link", name="Calculator").click()
    expect(page.locator(".factor")).to_contain_text("0.94688797")
    page.get_by_label("Closing price").fill("33.15")
    expect(page.locator(".factor")).to_contain_text("0.90000000")
    look(page, "calculator")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert ",50.40," in Path(download.value.path()).read_text()


@pytest.mark.parametrize("form", ["text", "pdf"])
def test_a_sentence_that_was_not_understood_is_quoted_and_marked(page, store, form):
    facts = replace(
        NORDLICHT, company="Südwind AG", isin="NL0010877643", products={"SWD": "option"}, remark=REMARK
    )
    put(store, render.as_pdf(facts) if form == "pdf" else render.as_text(facts))
    page.goto("/actions/NL0010877643-2026-05-13")
    expect(page.locator(".message.doubt")).to_contain_text(REMARK)
    expect(page.locator(".place.passage.current")).to_be_in_viewport()
    look(page, f"unknown-{form}")
    page.get_by_label("Your name").fill("desk-a")
    page.get_by_role("button", name="Approve").click()
    expect(page.locator(".message.doubt, .place.passage")).to_have_count(0)


def test_a_hold_is_cleared_from_the_overview(page, store):
    put(store, closes("64.10"), "vendor.csv")
    put(store, book(CALL), "desk-b/positions.csv")
    page.reload()
    expect(page.locator("#due")).to_contain_text("64.10 in vendor.csv")
    look(page, "due")
    page.locator("#due").get_by_role("link", name="Nordlicht").click()
    expect(page.locator(".hold")).to_have_count(2)
    look(page, "held")
    page.get_by_label("Your name").fill("desk-a")
    page.get_by_role("button", name="Exclude vendor.csv").click()
    expect(page.locator(".hold")).to_have_count(1)
    page.get_by_role("button", name="Release").click()
    expect(page.get_by_role("status")).to_contain_text("close 61.40 from closes.csv")
    expect(page.locator(".history")).to_contain_text("released by desk-a")
    look(page, "released")
    rows = handed_rows(store, f"{ACTION}.v2.csv")
    assert [(row["series_file"], row["new_strike"]) for row in rows if row["strike"] == "56.00"] == [
        ("desk-b/positions.csv", "53.03"),
        ("series.csv", "53.03"),
    ]


def test_two_dividends_are_split(page, store):
    put(store, sheet(issue_date=date(2026, 4, 20), effective_date=date(2026, 6, 17)), "second.txt")
    page.goto(f"/actions/{ACTION}")
    expect(page.locator(".message.doubt")).to_contain_text("may be a second action")
    look(page, "joint")
    page.get_by_label("Your name").fill("desk-a")
    page.get_by_role("button", name="Split").click()
    expect(page.get_by_role("status")).to_contain_text(f"{ACTION}.v1.csv")
    page.goto("/actions?q=nordlicht")
    expect(page.locator("tbody td:first-child")).to_have_text(["2026-06-17", "2026-05-13"])


def test_an_offer_shows_its_stages_and_its_cash(page, store):
    for name, text in {"offer": OFFER, "tendered": TENDERED, "settled": SETTLED}.items():
        put(store, text, f"{name}.txt")
    put(store, book(*BOOK, day="2026-09-07"), "series.csv")
    page.goto("/actions?q=takeover")
    page.get_by_role("link", name="Nordlicht").click()
    expect(page.locator(".stages li")).to_contain_text(["offered", "tendered", "settled"])
    expect(page.locator(".stages [aria-current]")).to_contain_text("effective 2026-09-08")
    expect(page.get_by_label("Value date")).to_have_value("2026-09-09")
    page.locator(".stages").get_by_role("button", name="tendered").click()
    expect(page.locator(".viewer:visible")).to_contain_text("refer to the tendered shares")
    look(page, "stages")
    page.get_by_role("link", name="Calculator").click()
    expect(page.locator(".figures")).to_contain_text("33240.00")
    look(page, "settlement")


def test_a_share_s_history_carries_an_old_strike_forward(page, store):
    for path in (SAMPLES / "history").iterdir():
        put(store, path.read_bytes(), path.name, by="backfill")
    page.goto("/actions?q=2023-05-17")
    expect(page.locator("tbody")).to_contain_text("(derived)")
    page.get_by_role("link", name="Nordlicht").click()
    expect(page.locator(".fields")).to_contain_text("2023-05-17 is derived: the date of the page")
    look(page, "derived")
    page.get_by_role("link", name="Share's history").click()
    expect(page.locator(".timeline .number small")).to_have_text(["0.94688797", "0.89954357", "0.44977179"])
    expect(page.locator(".plot circle")).to_have_count(3)
    page.get_by_label("As of the close on").fill("2019-01-02")
    page.get_by_label("Contract size").fill("100")
    page.get_by_label("Strike").fill("90")
    # 90 x 0.5 x 0.95 x 0.94688797, and 100 / 0.5 / 0.95 = 210.5263 (an option's: 211), / 0.94688797
    expect(page.locator("tr.new td")).to_have_text(["2026-05-13, and today", "40.48", "223", "222.3350", ""])
    look(page, "share")

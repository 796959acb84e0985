"""Awkward web pages: the text that is read is what Chromium shows, or the record is flagged."""

import io
import re
import shutil

import pytest
from PIL import Image, ImageChops
from playwright.sync_api import sync_playwright

from ingest.model.fields import values_of
from ingest.reader import Reader
from tests.helpers import read, sheet
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT
from tests.web.test_browser import QUIET

PAGE = render.as_html(NORDLICHT).replace("<nav>Markets | FDAX</nav>", "")
# A style sheet, and markup that shows as "EUR 3.20" with it.
HIDING = [
    (".x{display:none}", 'EUR <span class="x">1</span>3.20'),
    ("p > b{display:none!important} #k{display:inline}", 'EUR <b id="k">1</b>3.20'),
    (".x{display:none} span.x.y{display:inline}", 'EUR <span class="x y">3</span>.20'),
    (".x{display:none}", 'EUR <span class="x" style="display:inline">3</span>.20'),
    (
        "@media print{.x{display:none}} @media (min-width:768px){.y{display:none}}",
        'EUR <i class="y">1</i><span class="x">3</span>.20',
    ),
    (":root{--shown:none} .x{display:var(--shown)}", 'EUR <span class="x">1</span>3.20'),
    (".x::before{content:'3'}", 'EUR <span class="x">.20</span>'),
    (
        "p{ .x{display:none} & .y{@media (width<40rem){display:none}} }",
        'EUR <i class="x">1</i><span class="y">3</span>.20',
    ),
    (
        "@layer a{.x{display:none} @media (width>=48rem){.y{display:inline}}}",
        'EUR <span class="x y">3</span>.20',
    ),
    (".x{font-size:0}", 'EUR <span class="x">1</span>3.20'),
    (".x{position:absolute;left:-9999px}", 'EUR <span class="x">1</span>3.20'),
    (".x{position:absolute;opacity:0}", 'EUR <span class="x">1</span>3.20'),
    (".x{position:absolute;visibility:hidden}", 'EUR <span class="x">1</span>3.20'),
    (".x{position:absolute;color:transparent}", 'EUR <span class="x">1</span>3.20'),
    (".x{position:absolute;color:#fff;z-index:-1}", 'EUR <span class="x">1</span>3.20'),
    (".x{position:absolute;clip:rect(0,0,0,0)}", 'EUR <span class="x">1</span>3.20'),
    (".x{position:absolute;width:0;overflow:hidden}", 'EUR <span class="x">1</span>3.20'),
    ("", "EUR <span hidden>1</span><template>2</template><noscript>4</noscript>3.20"),
    ("", "EUR <!-->3<!-- 1 -- 2 -->.<![if !IE]>2<![endif]>0"),
    ("", "EUR <span><font>3</span>.</font>2</i>0"),
    ("", "EUR&#32;&#x33;&period;20"),
]


def with_amount(style, markup):
    return PAGE.replace("<h1>", f"<style>{style}</style><h1>", 1).replace("EUR 3.20", markup)


@pytest.fixture(scope="module")
def shown(need):
    chromium = need(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium is not installed")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=QUIET) as browser,
    ):
        tab = browser.new_page(viewport={"width": 1280, "height": 720})

        def show(page):
            tab.set_content(page)
            tab.add_style_tag(content="*{font-family:monospace;font-kerning:none}")
            return tab

        yield show


@pytest.mark.parametrize(("style", "markup"), HIDING)
def test_what_looks_like_the_plain_page_is_read_like_it(shown, style, markup):
    page = with_amount(style, markup)
    pictures = [Image.open(io.BytesIO(shown(own).screenshot())).convert("L") for own in (page, PAGE)]
    assert ImageChops.difference(*pictures).getextrema()[1] < 128
    assert values_of(read(page)) == values_of(read(sheet()))


@pytest.mark.parametrize(
    "change",
    [
        lambda page: re.sub("</(p|td|tr|li)>", "", page),
        lambda page: page.replace("<table>", "<table><b>", 1).replace("<p>", "<p><font size=2>"),
        lambda page: page.replace("<h1>", "<div>" * 300 + "<h1>", 1),
        lambda page: page.replace("</table>", "</td></div></table></p></br>"),
        lambda page: page.replace("<h1>", "<nav><h1>", 1),
        lambda page: page.replace("<h1>", "</body></html><h1>", 1),
    ],
    ids=["no end tags", "misnested", "deep", "stray end tags", "all in a nav", "after the end"],
)
def test_broken_markup_gives_chromium_s_text(shown, change):
    reading = Reader().read("page", change(PAGE).encode())
    assert reading.text.split() == shown(change(PAGE)).inner_text("body").split()
    assert values_of(reading.notice) == values_of(read(sheet()))


@pytest.mark.parametrize(
    "markup",
    [
        "<aside>The special dividend has been cancelled.</aside>",
        "<footer>Update: the dividend is now EUR 3.50</footer>",
        "<nav>New ex-date: 20 May 2026</nav>",
        "<dialog open>This adjustment is postponed.</dialog>",
        "<details><summary>Update</summary>The payment was halved.</details>",
        "<svg><text y=20>CANCELLED</text></svg>",
        '<script>document.write("<p>This adjustment has been cancelled.</p>")</script>',
        '<p><bdo dir="rtl">02.3</bdo></p>',
    ],
)
def test_a_remark_around_the_text_is_flagged(markup):
    assert read(PAGE + markup).status == "needs_review"


def test_a_site_s_own_margins_raise_no_flag():
    margins = (
        "<aside><h3>Related</h3><a>12 May 2026 Ostwind N.V.: Stock Split</a>"
        "<a>Simulation calendar</a></aside>"
        "<footer><p>Subscribe to our newsletter.</p>"
        "<p>We use cookies. You can withdraw your consent.</p></footer>"
    )
    assert read(PAGE + margins).status == "accepted"


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("latin1", "cp1252"), ("x-mac-roman", "mac-roman"), ("l9", "iso8859-15"), ("x-cp1250", "cp1250")],
)
def test_an_encoding_s_label_means_what_it_does_to_a_browser(label, encoding):
    name = "Šumná Œuvre SE" if label in ("latin1", "l9") else "Süß Ørsted SE" if "mac" in label else "Łódź SE"
    page = PAGE.replace("utf-8", label).replace(NORDLICHT.company, name)
    assert read(page.encode(encoding)).company == name

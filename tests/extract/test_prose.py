import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.model.events import describe
from tests.helpers import RESULT_PAGE, ROOT, page, read, sheet


def notice_on(kind, body):
    return read(page(f"{body} Eurex adjusts the option (NRD).", f"Nordlicht AG: {kind}", "14 May 2024"))


@pytest.mark.parametrize(
    ("kind", "body", "events"),
    [
        ("Stock Split", "The ratio is 10:1.", "stock split: 1 into 10"),
        ("Stock Split", "The ratio is 1:10.", "stock split: 1 into 10"),
        ("Stock Split", "Holders get two additional shares for each share held.", "stock split: 1 into 3"),
        ("Reverse Split", "The ratio is 1:10.", "reverse split: 10 into 1"),
        ("Reverse Split", "A holding of 100 shares turns into 79.", "reverse split: 100 into 79"),
        ("Reverse Split", "Twenty-five old shares become two new shares.", "reverse split: 25 into 2"),
        (
            "Zusammenlegung",
            "Aus fünfundzwanzig alten Aktien wird eine neue Aktie.",
            "reverse split: 25 into 1",
        ),
        ("Bonus Shares", "The ratio is 1:10.\nR-Factor: 0.90909091\n", "bonus issue: 1 for 10 held"),
        ("Bonus Shares", "The ratio is 1:10.\nR-Factor: 0.09090909\n", "bonus issue: 10 for 1 held"),
        ("Bonus Shares", "The ratio is 10:1 (old:new).", "bonus issue: 1 for 10 held"),
        (
            "Rights Issue",
            "Seven shares held buy 2 new shares at 38.43 pence.",
            "rights issue: 2 for 7 held, at GBX 38.43",
        ),
        (
            "Takeover",
            "The offer price was raised from EUR 37.00 to EUR 37.59.",
            "takeover: EUR 37.59 in cash, offered",
        ),
        (
            "Takeover",
            "The offer price is improved by EUR 3.00 to EUR 40.00.",
            "takeover: EUR 40.00 in cash, offered",
        ),
        (
            "Merger",
            "Each share gets 1.742 Südwind shares and EUR 0,57 in cash.",
            "merger: 1.742 for 1 held, EUR 0.57 in cash, by Südwind, offered",
        ),
        ("Bonus Shares", "It gives one new share for every 8. shares held.", "bonus issue: 1 for 8 held"),
        ("Umfirmierung", "Sie trägt künftig den Namen Südwind SE.", "name change: Südwind SE"),
        (
            "News",
            "Südwind SE intends to bid EUR 9.10 per share.",
            "takeover: EUR 9.10 in cash, by Südwind SE, offered",
        ),
        ("Name Change", "It is renamed Südwind SE; this is no merger.", "name change: Südwind SE"),
    ],
)
def test_terms(kind, body, events):
    notice = notice_on(kind, body)
    assert ("; ".join(map(describe, notice.events)), notice.status) == (events, "incomplete")


@pytest.mark.parametrize(
    ("kind", "body", "problem"),
    [
        ("Bonus Shares", "The ratio is 1:10.", "which way"),
        ("Bonus Shares", "It gives one new share for every B shares held.", "garbled"),
        (
            "Stock Split",
            "The ratio is 2:1. It affects the future (NRDF). The standard contract size is 1000.",
            "which product",
        ),
        ("Stock Split", "The ratio is 1-for-5.", "does not fit"),
        ("Stock Split", "The ratio is 2:1. The ratio is 3:1.", "more than one ratio"),
        (
            "Special Dividend",
            "It pays a special dividend of EUR 1.00, at a ratio of 3:4.",
            "not clear what",
        ),
        (
            "Special Dividend",
            "The special and the regular dividend are EUR 1 and EUR 2 respectively.",
            "respectively",
        ),
        (
            "Special Dividend",
            "The company Südwind SE pays a special dividend of EUR 1.00 too.",
            "several companies",
        ),
        (
            "Special Dividend",
            "The ex-date is 14 May 2024. The special dividend of EUR 1.00 is postponed.",
            "postponed",
        ),
        (
            "Reverse Split",
            "The ratio is 1:5, and the shares have the ISIN DE0005785604.",
            "old or the new ISIN",
        ),
    ],
)
def test_what_words_leave_open_needs_review(kind, body, problem):
    notice = notice_on(kind, body)
    assert notice.status == "needs_review"
    assert problem in " ".join(notice.problems)


@pytest.mark.parametrize("order", [1, -1])
def test_the_latest_update_holds_wherever_it_stands(order):
    updates = [
        "Update as of 2 April 2024\nThe offer price is EUR 50.00.",
        "Update as of 3 May 2024\nThe offer price is EUR 53.00.",
    ]
    assert notice_on("Takeover", "\n\n".join(updates[::order])).events[0].cash == 53


def test_an_offer_in_unknown_words_is_not_dismissed():
    text = "Südwind lifts the offer price to EUR 9.10. The fair value of the options will rest on it."
    assert read(text).status == "needs_review"


def test_the_day_of_the_adjustment_is_the_effective_date():
    notice = notice_on("Stock Split", "The ratio is 2:1. The contracts are adjusted on 21st of May 2024.")
    assert str(notice.effective_date) == "2024-05-21"


def test_the_target_is_told_from_the_bidder():
    text = page(
        "The company Südwind SE bids EUR 9.00 a share. The options on Nordlicht AG (NRD) are settled.",
        "Südwind SE: Takeover offer for Nordlicht AG",
    )
    assert read(text).company == "Nordlicht AG"


def test_a_feed_with_one_notice_among_other_news():
    entry = "<entry><title>{}</title><updated>2024-05-02T08:00:00Z</updated><content>{}</content></entry>"
    split = entry.format(
        "Nordlicht AG: Stock Split", "The ratio is 2:1.&lt;br/&gt;Eurex adjusts the option (NRD)."
    )
    notice = read(f"<feed>{entry.format('Fees: New prices', 'They fall by EUR 0.10.')}{split}</feed>")
    assert (notice.company, str(notice.issue_date), notice.events[0].shares_after) == (
        "Nordlicht AG",
        "2024-05-02",
        2,
    )
    assert read(f"<feed>{split}{split}</feed>").status == "needs_review"


SEEDS = [
    sheet(),
    RESULT_PAGE,
    *(path.read_text("utf-8") for path in sorted((ROOT / "fixtures" / "kinds").glob("*.txt"))),
]
DEBRIS = [
    *"\n\t :,./()<>&-0",
    "EUR ",
    "0:0",
    "1:",
    "->",
    "S1",
    "9" * 30,
    "<td>",
    "<!",
    "<![",
    "2024-13-45",
    "ß",
    "İ",
    "٣",
    "²",
    "0,00",
    "for every ",
]


@given(
    st.sampled_from(SEEDS),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 200), st.sampled_from(DEBRIS) | st.text(max_size=5)),
        max_size=8,
    ),
)
def test_a_damaged_notice_never_crashes(text, edits):
    for place, length, debris in edits:
        start = int(place * len(text))
        text = text[:start] + debris + text[start + length // 20 ** (length % 2) :]
    notice = read(text)
    assert (notice.status == "accepted") == (not notice.problems)


@given(st.binary(max_size=300) | st.lists(st.sampled_from(DEBRIS), max_size=60).map("".join))
def test_noise_is_never_a_notice(content):
    assert not read(content).is_notice


@pytest.mark.parametrize("title", ["", "Corporate action: special dividend\n\n"])
@pytest.mark.parametrize(
    "name",
    [
        "Quellmark Systems, Inc.",
        "Nordtal Co., Ltd.",
        "Industria de Diseño Rural, S.A.",
        "Koninklijke Van der Horst N.V.",
        "Bank of the Isles plc",
    ],
)
def test_a_name_in_running_text_is_read_whole(title, name):
    notice = read(
        f"{title}The company {name} will pay a special dividend of EUR 2.00 per share. "
        f"The ex-date is 12 May 2021. The Eurex options on {name} (QMS) will be adjusted."
    )
    assert (notice.company, notice.status) == (name, "incomplete")


@pytest.mark.parametrize(
    ("sentence", "size"),
    [
        ("The contracts with the standard contract size of 100 will be adjusted.", None),
        ("The standard contract size is 100 shares and will be divided by the R-factor.", None),
        ("The standard contract size will be adjusted from 100 to 500.", 500),
        ("New series with standard contract size 500 will be introduced beside the adjusted ones.", 500),
    ],
)
def test_a_size_that_is_adjusted_is_not_that_of_the_new_series(sentence, size):
    notice = notice_on("Special Dividend", f"It pays a special dividend of EUR 3.20. {sentence}")
    assert (notice.products[0].standard_size, notice.status) == (size, "incomplete")


@pytest.mark.parametrize("name", ["Hofer und Lanz AG", "Bank für Nord und Süd AG", "Compagnie des Eaux SA"])
def test_a_joined_name_is_read_whole_where_no_title_gives_it(name):
    body = f"The company {name} pays a special dividend of EUR 3.20. Eurex adjusts the option (NRD)."
    assert read(page(body, "Special Dividend")).company == name


@pytest.mark.parametrize("role", ["Das Unternehmen", "Der Energiekonzern", "Die Mehrheitsaktionärin"])
def test_what_a_german_text_calls_a_company_is_no_part_of_its_name(role):
    body = (
        f"{role} Ostwind Marine GmbH hat ein Übernahmeangebot für die Nordlicht Energie SE zu EUR 62,00 je "
        "Aktie vorgelegt. Betroffen ist die Option (NRD)."
    )
    notice = read(page(body, "Nordlicht Energie SE: Übernahme"))
    assert (notice.company, notice.events[0].bidder) == ("Nordlicht Energie SE", "Ostwind Marine GmbH")

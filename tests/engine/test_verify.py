import pytest

import ingest
from tests.helpers import RESULT_PAGE, page, read


def differing(text):
    return [(c.figure, c.published, c.computed) for c in ingest.verify(read(text)) if c.verdict == "differs"]


def test_every_figure_of_a_sound_page_agrees():
    assert [c.verdict for c in ingest.verify(read(RESULT_PAGE))] == ["agrees"] * 6


@pytest.mark.parametrize(
    ("printed", "misprint", "found"),
    [
        ("5681 1", "5861 1", ("strike NRD 6000", "5861", "5681")),
        ("5681 1", "5681 2", ("version of strike NRD 6000", "2", "1")),
        ("57.1798", "57.1789", ("settlement price NRDF JUN26 60.3871", "57.1789", "57.1798")),
        ("106.0000", "105.6091", ("contract size NRD 100.0000", "105.6091", "106")),
    ],
)
def test_a_misprint_is_found(printed, misprint, found):
    assert differing(RESULT_PAGE.replace(printed, misprint)) == [found]


def test_a_missing_ordinary_dividend_is_named_but_never_written_into_the_terms():
    notice = read(RESULT_PAGE.replace(" beside a regular dividend of EUR 1.15", ""))
    assert (notice.status, notice.events[0].ordinary_dividend) == ("incomplete", None)
    assert "ordinary dividend of about 1.150" in notice.findings[-1].message
    assert notice.derived["events.0.ordinary_dividend"].value == "1.15"


def test_equalization_rows_and_unadjusted_products_are_read():
    result = read(
        RESULT_PAGE + "Equalization payments:\nNRD JUN26 56.00 C = -1,90\nN2RD has no open interest.\n"
    ).result
    assert [(row.product, str(row.strike), row.call_put, str(row.amount)) for row in result.equalization] == [
        ("NRD", "56.00", "C", "-1.90")
    ]
    assert result.unadjusted == ("N2RD",)


def test_a_heading_for_two_types_of_future_gives_neither_to_its_rows():
    notice = read(
        RESULT_PAGE
        + "Adjusted daily settlement prices Single stock Future/SSDF:\nNRDG JUN26: 60.3871 --> 57.1798\n"
    )
    assert "dividend_future" not in [product.type for product in notice.products]


def test_a_price_labelled_gbp_is_taken_as_pence_only_if_the_factor_proves_it():
    text = page(
        "Nordlicht Energie SE pays a special dividend of GBp 10.00.\nClosing price: "
        "GBP 200.00\nR-Factor: 0.95000000\nAdjusted contract size NRD: 1053"
    )
    assert read(text).result.currency == "GBX"
    assert read(text.replace("0.95000000", "0.94000000")).status == "needs_review"

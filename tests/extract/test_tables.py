"""A synthetic table of old and new reference data, in every form and with its columns in any order."""

import io
import random
from itertools import permutations

import pytest
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Paragraph, SimpleDocTemplate, Spacer, Table

from ingest import rules
from ingest.read import formats
from tests.helpers import read, sheet

ABOVE = [
    "Corporate actions",
    "13 May 2026",
    "Nordlicht Energie SE: Merger",
    "Holders receive 2 Ostwind shares for each share held. The reference data change as follows:",
]
BELOW = "The contracts are adjusted effective 13 May 2026."
HEADINGS = {
    "code": "Product code old",
    "new_code": "Product code new",
    "underlying_isin": "ISIN of the underlying instrument old",
    "new_underlying_isin": "ISIN of the underlying instrument new",
    "product_isin": "Product-ISIN old",
    "new_product_isin": "Product-ISIN new",
    "name": "Name old",
    "new_name": "Name new",
}
ROWS = [
    dict(zip(HEADINGS, row, strict=True))
    for row in [
        (
            "NRD",
            "OSW",
            "DE000A0NRD13",
            "NL0019283744",
            "DE000A0NRD13",
            "NL0019283744",
            "Nordlicht Energie SE",
            "Ostwind Marine Holding N.V.",
        ),
        (
            "NRDF",
            "OSWF",
            "DE000A0NRD13",
            "NL0019283744",
            "DE000A2QZ8L4",
            "DE000A2QZ9M0",
            "Nordlicht Energie SE",
            "Ostwind Marine Holding N.V.",
        ),
    ]
]
STYLE = ParagraphStyle("cell", fontSize=8, leading=10)


def as_pdf(grid, ruled, align="TOP", above=ABOVE, below=BELOW, widths=None):
    lines = [("GRID", (0, 0), (-1, -1), 0.5, "black")] * ruled
    table = Table(
        [[Paragraph(cell, STYLE) for cell in row] for row in grid],
        colWidths=widths or 84,
        style=[("VALIGN", (0, 0), (-1, -1), align), *lines],
    )
    story = [part for text in above for part in (Paragraph(text, STYLE), Spacer(0, 12))]
    SimpleDocTemplate(out := io.BytesIO(), pagesize=landscape(A4), leftMargin=40, rightMargin=40).build(
        [*story, table, Spacer(0, 12), Paragraph(below, STYLE)]
    )
    return out.getvalue()


def as_html(grid):
    rows = "".join(f"<tr>{''.join(f'<td><p>{cell}</p></td>' for cell in row)}</tr>" for row in grid)
    above = "".join(f"<p>{text}</p>" for text in ABOVE)
    return f"<html><body>{above}<table>{rows}</table><p>{BELOW}</p></body></html>"


def as_text(grid, between_cells, between_rows):
    return "\n\n".join([*ABOVE, between_rows.join(between_cells.join(row) for row in grid), BELOW]) + "\n"


QUICK_FORMS = {
    "html": as_html,
    "paragraphs": lambda grid: as_text(grid, "\n\n", "\n\n"),
    "tabs": lambda grid: as_text(grid, "\t", "\n"),
    "pipes": lambda grid: as_text(grid, " | ", "\n"),
}
PDF_FORMS = {
    "ruled": lambda grid: as_pdf(grid, True),
    "unruled": lambda grid: as_pdf(grid, False),
    "unruled and centred": lambda grid: as_pdf(grid, False, "MIDDLE"),
}
FORMS = QUICK_FORMS | PDF_FORMS


def grid_of(order, rows=ROWS, headings=HEADINGS):
    return [[headings[name] for name in order], *([row[name] for name in order] for row in rows)]


def changes(content):
    notice = read(content)
    assert notice.status == "accepted", notice.problems
    return [change.model_dump(exclude_none=True) for change in notice.changes]


@pytest.mark.parametrize("form", FORMS)
def test_every_order_of_the_columns_gives_the_same_changes(form):
    """All 120 orders of the five usual columns, and a seeded draw from those of all eight."""
    usual = [name for name in HEADINGS if name.endswith("isin") or name == "code"]
    draw = random.Random(form)
    for order in [*permutations(usual), *(draw.sample(list(HEADINGS), 8) for _ in range(30))]:
        assert changes(FORMS[form](grid_of(order))) == [
            {name: row[name] for name in order} for row in ROWS
        ], order


@pytest.mark.parametrize(
    "text",
    [
        as_text(grid_of(HEADINGS), " ", "\n"),
        as_text(
            grid_of(HEADINGS, headings={k: f"{v[-3:].title()} {v[:-4]}" for k, v in HEADINGS.items()}),
            "\t",
            "\n",
        ),
        as_text(
            [
                ["Product code", "Underlying ISIN", "Product ISIN", "Name"],
                ["old", "new"] * 4,
                *grid_of(HEADINGS)[1:],
            ],
            "\t",
            "\n",
        ),
        as_text(
            [
                ["Product code old/new", "Underlying ISIN old/new", "Product ISIN old/new", "Name old/new"],
                *grid_of(HEADINGS)[1:],
            ],
            "\t",
            "\n",
        ),
    ],
    ids=["only spaces", "age first", "two rows of headings", "one heading over two cells"],
)
def test_other_ways_to_write_it(text):
    assert changes(text) == ROWS


def test_one_cell_under_old_and_new_fills_both():
    headings = HEADINGS | {"code": "Product code old/new", "product_isin": "Product ISIN old/new"}
    first, _ = changes(
        as_html(
            grid_of(["code", "underlying_isin", "new_underlying_isin", "product_isin"], headings=headings)
        )
    )
    assert (first["new_code"], first["new_product_isin"]) == ("NRD", "DE000A0NRD13")


@pytest.mark.parametrize("form", ["html", *PDF_FORMS])
def test_an_empty_cell_shifts_nothing(form):
    rows = [ROWS[0], ROWS[1] | {"product_isin": ""}]
    assert changes(FORMS[form](grid_of(HEADINGS, rows))) == [
        {k: v for k, v in row.items() if v} for row in rows
    ]


@pytest.mark.parametrize("row", [1, 2])
@pytest.mark.parametrize("column", range(7))
@pytest.mark.parametrize("is_extra", [False, True])
def test_a_cell_too_few_or_too_many_is_flagged(row, column, is_extra):
    grid = grid_of(HEADINGS)
    grid[row][column : column + 1] = [grid[row][column]] * 2 * is_extra
    notice = read(as_text(grid, "\n\n", "\n\n"))
    assert notice.status == "needs_review"


def test_a_header_whose_cells_are_wrapped_and_centred_is_read_again_exactly():
    grid = [
        ["Corporate Action", "Special Dividend"],
        ["Company", "Nordlicht Energie und Netzdienste Beteiligungen SE"],
        ["ISIN", "DE000A0NRD13"],
        ["Options contracts on stocks", "NRD"],
        ["Futures contracts on dividends of stocks", "N2RD"],
    ]
    above = ["Corporate Action Information", "Issue Date: 17 March 2026", "Effective Date: 13 May 2026"]
    below = sheet().partition("N2RD\n")[2].replace("\n\n", "<br/><br/>")
    notice = read(as_pdf(grid, True, "MIDDLE", above, below, [80, 90]))
    assert (notice.status, notice.company) == ("accepted", grid[1][1])
    assert [(p.code, p.type) for p in notice.products] == [("NRD", "option"), ("N2RD", "dividend_future")]


@pytest.mark.parametrize(
    ("below", "is_by_cells"),
    [
        ("Lot new = lot old / factor<br/>The order book is emptied that evening.<br/>So it ends.", False),
        ("Code old<br/>NRD<br/>The order book is emptied that evening.", True),
        ("Name old<br/>Nordlicht plc. NRD<br/>The order book is emptied that evening.", True),
        ("Code old", True),
    ],
    ids=["a formula", "a code under it", "a row that looks like prose", "at the foot of the page"],
)
def test_only_a_heading_over_values_costs_the_slow_reading(monkeypatch, below, is_by_cells):
    asked = []
    monkeypatch.setattr("ingest.read.cells.with_cells", lambda data, index, rows: asked.append(index) or rows)
    formats.read(as_pdf([["Synthetic"]], False, below=below), rules.load())
    assert asked == [0] * is_by_cells

"""Writes the demo's samples: python -m tests.synthetic.samples"""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pypdfium2
from PIL import ImageDraw, ImageFilter

from tests.synthetic import render
from tests.synthetic.facts import Facts

SIZES = {"option": "100", "future": "100", "dividend_future": "1000"}
NORDLICHT = Facts(
    language="en",
    company="Nordlicht Energie SE",
    isin="DE000A0NRD13",
    issue_date=date(2026, 3, 17),
    effective_date=date(2026, 5, 13),
    event={"kind": "special_dividend", "amount": "3.20", "currency": "EUR", "ordinary_dividend": "1.15"},
    products={"NRD": "option", "NRDF": "future", "N2RD": "dividend_future"},
    sizes=SIZES,
)
ALPENWERK = replace(
    NORDLICHT,
    company="Alpenwerk Holding AG",
    isin="CH0123456789",
    issue_date=date(2026, 11, 24),
    effective_date=date(2027, 4, 14),
    event={"kind": "stock_split", "shares_before": "1", "shares_after": "5"},
    products={"ALW": "option", "ALWF": "future"},
    language="de",
    conditional=True,
)
KESTREL = replace(
    NORDLICHT,
    company="Kestrel Logistics N.V.",
    isin="NL0019283744",
    issue_date=date(2026, 8, 4),
    effective_date=date(2026, 9, 16),
    event={"kind": "special_dividend", "amount": "1.85", "currency": "EUR", "ordinary_dividend": None},
    products={"KSL": "option", "KSLF": "future"},
)
SERIES = """product,expiry,call_put,strike,version,contract_size,settlement_price,position,as_of
NRD,2026-06,C,56.00,0,100,5.12,40,2026-05-12
NRD,2026-06,P,60.00,0,100,1.87,-15,2026-05-12
NRD,2026-12,C,62.48,1,102,3.05,8,2026-05-12
NRDF,2026-06,,,,100,60.3871,25,2026-05-12
KSL,2026-12,C,24.00,0,100,2.31,12,2026-09-15
KSLF,2026-12,,,,100,25.4410,-6,2026-09-15
"""
PRICES = f"isin,date,close\n{NORDLICHT.isin},2026-05-12,61.40\n{KESTREL.isin},2026-09-15,25.30\n"


def smudged_scan(facts):
    """A one-file scan on which a blot has made the amount's second-last digit unreadable."""
    pdf = render.as_pdf(facts)
    page = pypdfium2.PdfDocument(pdf)[0]
    layer = page.get_textpage()
    start, length = layer.search(facts.event["amount"]).get_next()
    scale = 300 / 72
    left, bottom, right, top = (edge * scale for edge in layer.get_charbox(start + length - 2))
    pages = render.scanned_pages(pdf, "clean")
    top, bottom = pages[0].height - top, pages[0].height - bottom
    ImageDraw.Draw(pages[0]).ellipse((left - 4, top + 4, left + 0.45 * (right - left), bottom - 4), fill=255)
    ImageDraw.Draw(pages[0]).ellipse((left + 2, top + 8, right + 1, bottom - 9), fill=60)
    pages = [
        image.filter(ImageFilter.GaussianBlur(0.8)).reduce(2).point(lambda v: 255 * (v > 165), "1")
        for image in pages
    ]
    return render.saved(pages, "PDF", 150, creationDate=False, modDate=False)


if __name__ == "__main__":
    folder = Path(__file__).parents[2] / "ingest" / "samples"
    folder.mkdir(exist_ok=True)
    files = {
        "nordlicht-en.pdf": render.as_pdf(NORDLICHT),
        "nordlicht-de.html": render.as_html(replace(NORDLICHT, language="de")).encode(),
        "alpenwerk-de.txt": render.as_text(ALPENWERK).encode(),
        "kestrel-scan.pdf": smudged_scan(KESTREL),
        "series.csv": SERIES.encode(),
        "closes.csv": PRICES.encode(),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)

"""The synthetic documents of one offer, and a book that it touches."""

from tests.helpers import page

SHARE, TENDERED_SHARE = "DE000A0NRD13", "DE000A2QZ8L4"
_TITLE = "Nordlicht Energie SE: Takeover"

OFFER = page(
    f"Ostwind Marine N.V. has made a takeover offer for Nordlicht Energie SE (ISIN {SHARE}) at EUR 62.00 per "
    "share. If the offer succeeds, the options (NRD) and futures (NRDF) will be settled at fair value.",
    _TITLE,
    "03 Feb 2026",
)
TENDERED = page(
    "Effective 15 April 2026, the options (NRD) and futures (NRDF) refer to the tendered shares.\n\n"
    "Product code\tUnderlying ISIN old\tUnderlying ISIN new\n"
    f"NRD\t{SHARE}\t{TENDERED_SHARE}\nNRDF\t{SHARE}\t{TENDERED_SHARE}",
    _TITLE,
    "14 Apr 2026",
)
SETTLED = page(
    "The takeover has been completed. The options (NRD) and futures (NRDF) are settled at fair value "
    "effective 8 September 2026, on the basis of the offer price of EUR 64.00. The value date is "
    "9 September 2026.\n\nThe final prices are:\n\n"
    "C NRD DEC26 5600\t8.31\nP NRD DEC26 6000\t0.47\nNRDF DEC26\t64.2120",
    _TITLE,
    "08 Sep 2026",
)
REVISED = page(
    "Update as of 10 September 2026\n\nThe offer price was raised to EUR 64.50. The options (NRD) and "
    "futures (NRDF) are settled at fair value on the basis of the offer price of EUR 64.50.\n\n"
    "The final prices are:\n\nC NRD DEC26 5600\t8.80\nP NRD DEC26 6000\t0.41\nNRDF DEC26\t64.7136",
    _TITLE,
    "10 Sep 2026",
)
LAPSED = page(
    "The offer has lapsed. The options (NRD) and futures (NRDF) continue unchanged.", _TITLE, "02 Jun 2026"
)
BOOK = (
    "NRD,2026-12,C,56.00,0,100,8.05,40",
    "NRD,2026-12,P,60.00,1,105.6091,0.55,-15",
    "NRDF,2026-12,,,,100,63.80,25",
)
PRICE_FILE = (
    "product,expiry,call_put,strike,price\n"
    "NRD,2026-12,C,56.00,8.31\nNRD,2026-12,P,60.00,0.47\nNRDF,2026-12,,,64.2120\n"
)

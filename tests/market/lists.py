"""A synthetic product list and pages that lack what it knows."""

from tests.helpers import page

NRD, OSW = "DE000A0NRD13", "NL0019283744"
HEADER = "Product,Name,Product ISIN,Product Type,Currency,Underlying ISIN,Underlying Name\n"
LIST = HEADER + (
    f"NRD,OPT ON NORDLICHT,{NRD},SINGLE STOCK OPTIONS,EUR,{NRD},NORDLICHT ENERGIE SE\n"
    f"NRD1,1ST FRIDAY OPT ON NORDLICHT,DE000A2QZ9M0,SINGLE STOCK OPTIONS,EUR,{NRD},NORDLICHT ENERGIE SE\n"
    f"NRDF,FUT ON NORDLICHT,DE000A2QZ8L4,SINGLE STOCK FUTURES,EUR,{NRD},NORDLICHT ENERGIE SE\n"
    "N2RD,NORDLICHT DIVIDEND FUT,DE000A2QZ9M0,SINGLE STOCK DIVIDEND FUTURES,EUR,"
    "XC000A1CRLA5,NORDLICHT DIVIDENDS\n"
    f"OSW,OPT ON OSTWIND,{OSW},SINGLE STOCK OPTIONS,EUR,{OSW},OSTWIND MARINE N.V.\n"
)


def result(day="17 May 2023", close="48.00", r="0.95000000", size="105.2632", company="Nordlicht Energie SE"):
    """The special dividend is EUR 2.40."""
    body = (
        f"{company} pays a special dividend of EUR 2.40 per share.\n\nAdjustment result:\n"
        f"Closing price: EUR {close}\nR-Factor: {r}\nAdjusted contract size NRDF: 100.0000 -> {size}\n"
    )
    return page(body, f"{company}: Special Dividend", day)

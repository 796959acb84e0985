"""Companies for generated notices: invented ones with European letters, and those of a product list."""

import csv
import random
from collections import defaultdict
from functools import cache
from pathlib import Path

from stdnum import isin

# The words of invented names, and their legal forms.
ACCENTED = [
    (["Société", "Crédit", "Générale", "Rhône", "Électrique", "Côtière", "Française", "Forêt", "Noël"], "SA"),
    (["Compañía", "Telefonía", "Energética", "Logística", "Ibérica", "Aragón", "Málaga", "Cataluña"], "S.A."),
    (["Società", "Città", "Elettricità", "Forlì", "Cantù", "Caffè", "Niccolò"], "S.p.A."),
    (["Västra", "Småland", "Göta", "Åkers", "Malmö", "Järnverk"], "AB"),
    (["Bjørn", "Tromsø", "Færder", "Ørland", "Sjømat", "Nærøy"], "ASA"),
    (["Hämeen", "Sähkö", "Jyväs", "Yhtiöt"], "Oyj"),
    (["Münsterland", "Südwerk", "Gießerei", "Böhler", "Rück"], "AG"),
    (["Ligações", "São", "Conceição", "Têxtil"], "SA"),
]
TYPES = {
    "SINGLE STOCK OPTIONS": "option",
    "SINGLE STOCK FUTURES": "future",
    "SINGLE STOCK DIVIDEND FUTURES": "dividend_future",
}


def accented(seed):
    rng = random.Random(f"name {seed}")
    words, form = rng.choice(ACCENTED)
    return {"company": " ".join([*rng.sample(words, rng.choice([1, 2, 2, 3])), form])}


@cache
def _shares(path):
    shares = defaultdict(dict)
    with Path(path).open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            if row["Product Type"] in TYPES and isin.is_valid(row["Underlying ISIN"]):
                share = shares[row["Underlying ISIN"]]
                share.setdefault("company", " ".join(row["Underlying Name"].split()))
                share.setdefault("products", {})[row["Product"]] = TYPES[row["Product Type"]]
    return [
        {"isin": number, "company": share["company"], "products": dict(list(share["products"].items())[:4])}
        for number, share in shares.items()
    ]


def listed(seed, path):
    """A share of Eurex's product list, with the name as the list or as a notice would write it."""
    rng = random.Random(f"name {seed}")
    share = rng.choice(_shares(path))
    words = (
        word.capitalize() if len(word) > 3 and word.isalpha() else word for word in share["company"].split()
    )
    return share | {"company": rng.choice([share["company"], " ".join(words)])}

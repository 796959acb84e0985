import csv
import io
from datetime import date
from decimal import Decimal
from itertools import permutations

import pytest

from ingest import rules
from ingest.actions.factors import carried
from ingest.store import exporting, factors, queries, review
from ingest.store.folder import Store
from ingest.store.queries import Filters
from tests.helpers import CALL, CANCELLATION, ROOT, actions, book, closes, outbox, put, run, sheet
from tests.market.lists import LIST, NRD, result

SHARED = ROOT.parent / "shared"
LATER = result("15 May 2024", "24.00", "0.90000000", "111.1111")
FUTURES = book("NRDF,2023-06,,,,100,48.1000,25", day="2023-05-16")


def exported(store, **filters):
    _, left_out = exporting.export_file(store, Filters(**filters), "factors", out := io.BytesIO())
    return [tuple(row.values()) for row in csv.DictReader(io.StringIO(out.getvalue().decode()))], list(
        left_out
    )


def test_any_order_gives_the_same_history(tmp_path):
    files = {
        "a.txt": result(),
        "copy.txt": result().replace("17 May 2023", ""),
        "b.txt": LATER,
        "products-2020.csv": LIST,
    }
    for number, names in enumerate(permutations(files)):
        with Store(tmp_path / str(number), rules.load(), create=True) as store:
            for name in names:
                put(store, files[name], name)
            assert exported(store) == (
                [
                    (
                        NRD,
                        "Nordlicht Energie SE",
                        "2023-05-17",
                        "special_dividend",
                        "0.95000000",
                        "0.85500000",
                        "isin effective_date",
                    ),
                    (
                        NRD,
                        "Nordlicht Energie SE",
                        "2024-05-15",
                        "special_dividend",
                        "0.90000000",
                        "0.90000000",
                        "isin effective_date",
                    ),
                ],
                [],
            )
            assert [own["id"] for own in queries.find_actions(store, Filters(isin=NRD))] == [
                f"{NRD}-2023-05-17",
                f"{NRD}-2024-05-15",
            ]


def test_a_filter_takes_no_factor_out_of_the_product(store):
    for name, text in {"products.csv": LIST, "a.txt": result(), "b.txt": LATER}.items():
        put(store, text, name)
    assert [row[5] for row in exported(store, until=date(2023, 12, 31))[0]] == ["0.85500000"]


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ([sheet(), CANCELLATION, closes()], "cancelled"),
        ([sheet(conditional=True), closes()], "pending"),
        ([sheet(remark="The dividend was halved."), closes()], "needs review"),
        ([sheet()], "the factor is not known"),
        ([sheet(), closes(), closes("64.10")], "the factor is not known"),
    ],
)
def test_what_is_left_out_is_named(store, files, reason):
    for text in files:
        put(store, text)
    assert exported(store) == ([], [f"{reason}: {NRD}-2026-05-13"])


def test_a_factor_from_a_stored_close_is_marked(store):
    put(store, sheet())
    put(store, closes())
    assert exported(store)[0][0][4:] == ("0.94688797", "0.94688797", "r_factor")


def test_old_figures_are_rounded_at_each_step(store):
    for name, text in {
        "products.csv": LIST,
        "a.txt": result(),
        "b.txt": LATER,
        "c.txt": sheet(),
        "p.csv": closes(),
    }.items():
        put(store, text, name)
    figures = Decimal("40.05"), Decimal(100), Decimal("47.1234")
    *_, last = carried(factors.history(store, Filters()), date(2023, 5, 17), figures, store.rules.conventions)
    # After 0.9 they are 36.05, 111.1111 and 42.4111. Then comes 0.94688797.
    assert [str(figure) for figure in last[1:]] == ["34.14", "117", "117.3434", "40.1586"]


@pytest.mark.parametrize("proof", ["close", "person", "notice"])
def test_a_derived_ex_date_releases_nothing_until_it_is_confirmed(store, proof):
    for name, text in {"products.csv": LIST, "a.txt": result(), "series.csv": FUTURES}.items():
        put(store, text, name)
    (action,) = actions(store)
    assert action["detail"].endswith("to confirm the derived ex-date 2023-05-17")
    assert outbox(store.root) == []
    if proof == "close":
        put(store, closes("48.00", "2023-05-16"))
    elif proof == "person":
        review.decide(store, action["id"], "confirm", "desk-a")
    else:
        put(
            store,
            sheet(
                issue_date=date(2023, 3, 1),
                effective_date=date(2023, 5, 17),
                amount="2.40",
                ordinary_dividend=None,
            ),
        )
    assert outbox(store.root) == [f"{NRD}-2023-05-17.v1.csv"]


def test_another_close_confirms_nothing(store):
    for name, text in {
        "products.csv": LIST,
        "a.txt": result(),
        "s.csv": FUTURES,
        "p.csv": closes("48.20", "2023-05-16"),
    }.items():
        put(store, text, name)
    assert (actions(store)[0]["state"], outbox(store.root)) == ("needs_review", [])


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_held_product_that_the_notice_does_not_name_needs_review(store, order):
    files = [
        ("products.csv", LIST),
        ("a.txt", sheet()),
        ("s.csv", book(CALL, "NRD1,2026-06,C,56.00,0,100,5.12,4")),
    ]
    for place in order:
        put(store, files[place][1], files[place][0])
    put(store, closes())
    (action,) = actions(store)
    assert (action["state"], outbox(store.root)) == ("needs_review", [])
    assert "holds NRD1, which is on the same share" in action["detail"]
    assert review.decide(store, action["id"], "approve", "desk-a")["state"] == "adjusted"


def test_a_known_list_is_kept_and_the_summary_says_what_is_missing(tmp_path):
    for name, text in {
        "a.txt": result(),
        "b.txt": LATER.replace("Nordlicht Energie", "Südwind").replace("NRDF", "SWDF"),
        "c.txt": sheet(),
    }.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "list.csv").write_text(LIST)
    done = run("backfill", "a.txt", "b.txt", "c.txt", "--known", "list.csv", "--workers", "1", cwd=tmp_path)
    assert "3 actions in the store: 1 usable in the factor history" in done.stdout
    assert "1  need a close" in done.stdout and "1  need an ISIN" in done.stdout
    assert f"{NRD}-2023-05-17 *" in run("list", "--isin", NRD, cwd=tmp_path).stdout


def test_eurex_s_old_pages_and_list_give_one_history_in_either_order(tmp_path, need):
    need(SHARED.is_dir(), "the reference notices are not at hand")
    paths = [*sorted((SHARED / "notices/history").glob("*.txt")), SHARED / "eurex/products-2020.csv"]
    histories = []
    for name, ordered in (("a", paths), ("b", paths[::-1])):
        with Store(tmp_path / name, rules.load(), create=True) as store:
            for path in ordered:
                put(store, path.read_bytes(), path.name, by="backfill")
            histories.append(exported(store)[0])
    assert histories[0] == histories[1]
    assert sum(all(row[:6]) for row in histories[0]) >= 12
    pages = "".join(path.read_text() for path in paths[:-1]).replace(",", ".")
    assert all(row[4].rstrip("0").rstrip(".") in pages for row in histories[0] if "r_factor" not in row[6])
    assert [row[0] for row in histories[0] if row[1] in ("Linde AG", "Royal Bank of Scotland")] == ["", ""]


def test_a_close_that_a_vendor_has_adjusted_since_gives_no_factor(store):
    put(store, sheet())
    for close, gap in (("61.40", None), ("58.14", "close")):
        put(store, closes(close), "closes.csv")
        assert [step.gap for step in factors.history(store, Filters())] == [gap]


def test_a_strike_in_pence_is_carried_without_decimals(store):
    put(store, sheet(amount="50", ordinary_dividend=None, currency="GBX"))
    put(store, closes("1010"))
    steps = factors.history(store, Filters())
    (after,) = carried(steps, date(2020, 1, 1), (Decimal(1000), None, None), store.rules.conventions)
    assert str(after.strike) == "950"

"""A synthetic offer goes through the inbox, from its announcement to the cash. Comments give the sums."""

import pytest

from ingest.intake.inbox import Inbox
from ingest.intake.pool import Pool
from ingest.intake.readiness import Tracker
from ingest.reader import Reader
from tests.helpers import actions, book, handed_rows, outbox, page
from tests.offers import BOOK, LAPSED, OFFER, PRICE_FILE, REVISED, SETTLED, SHARE, TENDERED, TENDERED_SHARE


@pytest.fixture(scope="module")
def pool():
    with Pool(Reader(), 1) as shared:
        yield shared


@pytest.fixture
def drop(tmp_path, store, pool):
    """Puts files into the inbox, and returns the one action."""
    inbox = Inbox(tmp_path / "inbox", store, pool, Tracker(settle=0, patience=3600))
    inbox.folder.mkdir()

    def run(**files):
        for name, text in files.items():
            (inbox.folder / name.replace("_", ".")).write_text(text)
        assert inbox.watch(0, once=True)
        (action,) = actions(store)
        return action

    return run


def last(store, *columns):
    name = max(outbox(store.root), key=lambda name: name.split(".")[-2])
    return [tuple(row[column] for column in columns) for row in handed_rows(store, name)]


def test_from_the_offer_through_the_tendered_line_to_the_cash(drop, store):
    assert drop(offer_txt=OFFER)["state"] in ("waiting", "incomplete")
    assert outbox(store.root) == []

    action = drop(tendered_txt=TENDERED, positions_csv=book(*BOOK, day="2026-04-14"))
    assert action["state"] == "adjusted"
    assert last(store, "product", "new_underlying_isin", "new_contract_size") == [
        ("NRD", TENDERED_SHARE, "100"),
        ("NRD", TENDERED_SHARE, "105.6091"),
        ("NRDF", TENDERED_SHARE, "100"),
    ]

    action = drop(settled_txt=SETTLED, positions_csv=book(*BOOK, day="2026-09-07"))
    assert (action["isin"], action["state"]) == (SHARE, "adjusted")
    assert last(store, "final_settlement_price", "settlement_cash", "value_date") == [
        ("8.31", "33240.00", "2026-09-09"),  # 40 x 100 x 8.31
        ("0.47", "-744.544155", "2026-09-09"),  # -15 x 105.6091 x 0.47
        ("64.2120", "1030.00", "2026-09-09"),  # 25 x 100 x (64.2120 - 63.80)
    ]
    assert set(last(store, "version_reason")) == {("the offer is now settled",)}

    drop(revised_txt=REVISED)
    assert last(store, "output_version", "settlement_cash") == [
        ("3", "35200.00"),  # 40 x 100 x 8.80
        ("3", "-649.495965"),  # -15 x 105.6091 x 0.41
        ("3", "2284.00"),  # 25 x 100 x (64.7136 - 63.80)
    ]


def test_a_settlement_waits_for_every_price_and_takes_them_from_a_file(drop, store):
    without_list = SETTLED.partition("The final prices")[0]
    action = drop(offer_txt=OFFER, settled_txt=without_list, positions_csv=book(*BOOK, day="2026-09-07"))
    assert action["detail"].startswith("waiting for the final price of NRD")

    header, *rows = PRICE_FILE.splitlines()
    assert "NRDF" in drop(fair_csv="\n".join([header, *rows[:2], ""]))["detail"]
    assert outbox(store.root) == []

    assert drop(fair_csv=PRICE_FILE)["state"] == "adjusted"
    assert [cash for (cash,) in last(store, "settlement_cash")] == ["33240.00", "-744.544155", "1030.00"]

    drop(fair_csv=PRICE_FILE.replace("8.31", "8.32"))
    assert last(store, "settlement_cash", "version_reason")[0] == (
        "33280.00",
        "the final prices were revised",
    )


@pytest.mark.parametrize(
    ("notice", "price", "check"),
    [
        (SETTLED, "8.13", "final_prices_disagree"),
        (SETTLED.partition("The final")[0], "831", "final_price_implausible"),
    ],
)
def test_a_doubtful_price_file_is_held(drop, store, notice, price, check):
    files = {"fair_csv": PRICE_FILE.replace("8.31", price), "positions_csv": book(*BOOK, day="2026-09-07")}
    action = drop(offer_txt=OFFER, settled_txt=notice, **files)
    assert [hold["check"] for hold in action["holds"]] == [check]
    assert outbox(store.root) == []


def test_a_lapsed_offer_ends_the_action_and_touches_nothing(drop, store):
    action = drop(offer_txt=OFFER, lapsed_txt=LAPSED, positions_csv=book(*BOOK, day="2026-06-01"))
    assert action["state"] == "cancelled"
    assert outbox(store.root) == []


def without_prices(text):
    return text.partition("The final prices")[0]


def final_prices(store, action):
    return [row["final_settlement_price"] for row in handed_rows(store, action["detail"])]


@pytest.mark.parametrize("series", ["C,56.00,0", "P,60.00,1"])
def test_a_price_with_a_version_is_held_against_one_without(drop, series):
    drop(offer_txt=OFFER, settled_txt=SETTLED)
    prices = f"product,expiry,call_put,strike,version,price\nNRD,2026-12,{series},9.31\n"
    action = drop(prices_csv=prices, positions_csv=book(*BOOK, day="2026-09-07"))
    assert [hold["check"] for hold in action["holds"]] == ["final_prices_disagree"]


def test_a_file_without_versions_corrects_one_with_them(drop, store):
    drop(offer_txt=OFFER, settled_txt=without_prices(SETTLED), positions_csv=book(*BOOK, day="2026-09-07"))
    drop(prices_csv="product,expiry,call_put,strike,version,price\nNRD,2026-12,C,56.00,0,9.31\n")
    assert final_prices(store, drop(prices_csv=PRICE_FILE)) == ["8.31", "0.47", "64.2120"]


@pytest.mark.parametrize("is_out", [True, False])
def test_a_raised_price_outdates_the_file_that_came_before(drop, store, is_out):
    positions = {"positions_csv": book(*BOOK, day="2026-09-07")}
    drop(offer_txt=OFFER, settled_txt=without_prices(SETTLED))
    drop(prices_csv=PRICE_FILE, **positions if is_out else {})
    action = drop(revised_txt=without_prices(REVISED), **{} if is_out else positions)
    assert [hold["check"] for hold in action["holds"]] == ["final_prices_outdated"]
    revised = PRICE_FILE.replace("8.31", "8.80").replace("0.47", "0.41").replace("64.2120", "64.7136")
    assert final_prices(store, drop(prices_csv=revised)) == ["8.80", "0.41", "64.7136"]


def test_a_raised_price_outdates_the_file_also_without_a_word_on_the_settlement(drop):
    drop(offer_txt=OFFER, settled_txt=without_prices(SETTLED))
    drop(prices_csv=PRICE_FILE, positions_csv=book(*BOOK, day="2026-09-07"))
    text = (
        f"The takeover of Nordlicht Energie SE (ISIN {SHARE}) has been completed. "
        "The offer price was raised to EUR 64.50."
    )
    action = drop(raised_txt=page(text, "Nordlicht Energie SE: Takeover", "10 Sep 2026"))
    assert [hold["check"] for hold in action["holds"]] == ["final_prices_outdated"]


def test_final_prices_that_came_again_and_failed_hold_the_settlement(drop):
    drop(offer_txt=OFFER, settled_txt=without_prices(SETTLED), prices_csv=PRICE_FILE)
    drop(prices_csv=PRICE_FILE.replace("0.47", "#REF!"))
    action = drop(positions_csv=book(*BOOK, day="2026-09-07"))
    assert [hold["check"] for hold in action["holds"]] == ["resend_failed"]


def test_a_future_is_not_closed_against_an_older_day_s_price(drop):
    head = "product,expiry,contract_size,settlement_price,position,as_of,price_day"
    positions = f"{head}\nNRDF,2026-12,100,61.00,25,2026-09-07,2026-09-04\n"
    assert drop(offer_txt=OFFER, settled_txt=SETTLED, positions_csv=positions)["state"] == "waiting"

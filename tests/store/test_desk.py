"""A desk's files in any order, with repeats and restarts, against a simple model."""

import csv
import io
import tempfile
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from ingest import rules
from ingest.store import outbox
from ingest.store.folder import Store
from tests.helpers import actions, book, closes, put, sheet

MAY, JUNE = date(2026, 5, 13), date(2026, 6, 10)
CUM_DAYS = {MAY: "2026-05-12", JUNE: "2026-06-09"}
DAYS = ["2026-05-12", "2026-06-09", "2026-05-11", "2026-05-13"]
# By issue date: the amount and the ex-date.
NOTICES = {
    date(2026, 3, 17): ("3.20", MAY),
    date(2026, 4, 2): ("3.40", MAY),
    date(2026, 4, 9): ("3.50", JUNE),
}
CONTRACTS = {
    "C": "NRD,2026-12,C,56.00,0,100,5.12",
    "P": "NRD,2026-12,P,60.00,0,100,1.87",
    "": "NRDF,2026-12,,,,100,60.3871",
}
TYPO = "6140"
HOLDINGS = st.dictionaries(st.sampled_from(sorted(CONTRACTS)), st.integers(1, 3), min_size=1)


@cache
def notice(issued):
    amount, ex_date = NOTICES[issued]
    remark = "The ex-date has been postponed to 10 June 2026." * (ex_date == JUNE)
    return sheet(issue_date=issued, amount=amount, effective_date=ex_date, remark=remark)


def half_up(value, places):
    return str(value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP))


class Desk(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.store = Store(Path(self.folder.name), rules.load(), create=True)
        self.issued, self.sent = set(), []
        # The latest by (desk, day) and by (file, day); every snapshot by (desk, day).
        self.books, self.closes, self.all_books = {}, {}, {}
        # A consumer takes each file away, and keeps those that no later one supersedes.
        self.booked, self.seen = {}, set()

    def teardown(self):
        self.store.db.close()
        self.folder.cleanup()

    def send(self, text, name, table=None, key=None, value=None):
        self.sent.append((text, name, table, key, value))
        if table is not None:
            table[key] = value
        if table is self.books:
            self.all_books.setdefault(key, []).append(value)
        put(self.store, text, name)
        for path in self.store.outbox.glob("*.csv"):
            assert path.name not in self.seen
            self.seen.add(path.name)
            rows = self.booked[path.name] = list(csv.DictReader(io.StringIO(path.read_text())))
            for old in rows[0]["supersedes"].split():
                del self.booked[old]
            path.unlink()

    @initialize(parts=st.permutations(range(3)), count=st.integers(0, 3))
    def begin_with_some_of_an_ordinary_day(self, parts, count):
        steps = [
            lambda: self.a_notice(min(NOTICES)),
            lambda: self.a_snapshot("north", DAYS[0], {"C": 1, "": 2}, False),
            lambda: self.a_close("exchange.csv", DAYS[0], "61.40"),
        ]
        for part in parts[count // 3 :]:
            steps[part]()

    @rule(issued=st.sampled_from(sorted(NOTICES)))
    def a_notice(self, issued):
        self.issued.add(issued)
        self.send(notice(issued), f"{issued}.txt")

    @rule(
        desk=st.sampled_from(["north", "south"]),
        day=st.sampled_from(DAYS),
        lots=HOLDINGS,
        is_dated=st.booleans(),
    )
    def a_snapshot(self, desk, day, lots, is_dated):
        rows = (f"{CONTRACTS[side]},{count}" for side, count in lots.items())
        text = book(*rows, day=None if is_dated else day, account=desk)
        self.send(text, f"{desk}/positions{f'_{day}' * is_dated}.csv", self.books, (desk, day), lots)

    @rule(
        name=st.sampled_from(["exchange.csv", "vendor.csv"]),
        day=st.sampled_from(DAYS[:2]),
        close=st.sampled_from(["61.40", "61.45", TYPO]),
    )
    def a_close(self, name, day, close):
        self.send(closes(close, day), name, self.closes, (name, day), close)

    @precondition(lambda self: self.issued)
    @rule(lots=HOLDINGS, prices=st.lists(st.sampled_from(["61.40", "61.45"]), min_size=2, max_size=2))
    def everyone_delivers(self, lots, prices):
        cum_day = CUM_DAYS[NOTICES[max(self.issued)][1]]
        for desk, name, close in zip(["north", "south"], ["exchange.csv", "vendor.csv"], prices, strict=True):
            self.a_snapshot(desk, cum_day, lots, False)
            self.a_close(name, cum_day, close)

    @precondition(lambda self: self.sent)
    @rule(data=st.data())
    def a_repeat(self, data):
        self.send(*self.sent[data.draw(st.integers(0, len(self.sent) - 1))])

    @rule()
    def a_restart(self):
        self.store.db.close()
        self.store = Store(self.store.root, self.store.rules)
        assert outbox.deliver(self.store) == []

    def expected(self):
        """The rows that must be out, or None if the inputs do not settle them."""
        amount, ex_date = NOTICES[max(self.issued)]
        cum_day = CUM_DAYS[ex_date]
        days = {desk: day for desk, day in sorted(self.books) if day <= cum_day}
        prices = {close for (_, day), close in self.closes.items() if day == cum_day}
        if set(days.values()) != {cum_day} or len(prices) != 1 or TYPO in prices:
            return None
        cum = Decimal(min(prices)) - Decimal("1.15")
        r = Decimal(half_up((cum - Decimal(amount)) / cum, 8))
        figures = {
            "C": (half_up(56 * r, 2), half_up(100 / r, 0), ""),
            "P": (half_up(60 * r, 2), half_up(100 / r, 0), ""),
            "": ("", half_up(100 / r, 4), half_up(Decimal("60.3871") * r, 4)),
        }
        return sorted(
            (str(ex_date), desk, side, str(count), *figures[side])
            for desk in days
            for side, count in self.books[desk, cum_day].items()
        )

    def may_be_held(self):
        """Right input can look wrong: a book unlike the one before, a late desk, a close after a typo."""
        cum_day = CUM_DAYS[NOTICES[max(self.issued)][1]]
        is_unlike = any(
            not lots.keys() <= own[-1].keys()
            for (_, day), own in self.all_books.items()
            if day == cum_day
            for lots in own
        )
        early = {desk for desk, day in self.books if day <= cum_day}
        is_late = any(desk not in early and day == DAYS[3] for desk, day in self.books)
        return (
            is_unlike
            or is_late
            or any(close == TYPO and day < cum_day for (_, day), close in self.closes.items())
        )

    @invariant()
    def each_position_is_out_once_and_right_or_the_action_is_held(self):
        if not self.issued:
            return
        (action,), expected = actions(self.store), self.expected()
        names = (
            "effective_date",
            "account",
            "call_put",
            "position",
            "new_strike",
            "new_contract_size",
            "new_settlement_price",
        )
        out = [row for rows in self.booked.values() for row in rows if row["adjusted"] == "true"]
        if action["state"] == "adjusted":
            assert sorted(tuple(row[name] for name in names) for row in out) == expected
        else:
            assert expected is None or (action["state"] == "held" and self.may_be_held())
            assert all(row["effective_date"] == action["effective_date"] for row in out)
        doubted = [path.stem for path in self.store.outbox.glob("alerts/*") if "in_doubt" in path.read_text()]
        assert doubted == [
            name.removesuffix(".csv") for name in self.booked if out and action["state"] != "adjusted"
        ]


TestDesk = Desk.TestCase
TestDesk.settings = settings(max_examples=60, stateful_step_count=14)

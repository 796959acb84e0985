import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

import ingest

EVENTS = tomllib.loads(Path(__file__).with_name("published.toml").read_text())["event"]


@pytest.mark.parametrize("case", EVENTS, ids=[case["name"] for case in EVENTS])
def test_eurex_figures_are_reproduced(case):
    notice = {"events": case["terms"], "products": [{"code": "ABC"}], **case["dating"]}
    rows = [
        {"product": "ABC", "type": kind, "contract_size": "100", "strike": "0.01" if kind == "lepo" else None}
        | {column: old, "price_decimals": decimals[0] if decimals else None}
        for kind, column, old, _, *decimals in case["figures"]
    ]
    result = ingest.adjust(notice, rows, **case["prices"])
    assert result.r_factor == Decimal(case.get("r_factor", result.r_factor))
    assert [row[f"new_{figure[1]}"] for row, figure in zip(result.series, case["figures"], strict=True)] == [
        Decimal(figure[3]) for figure in case["figures"]
    ]

import json
import re
from datetime import date

import pytest

import ingest
from ingest import rules
from ingest.checks.listed import with_list
from ingest.market.names import agrees
from ingest.model.notice import doubt
from ingest.reader import Reader
from ingest.tables.reference import read_file
from tests.helpers import read, sheet
from tests.market.lists import LIST, NRD, OSW, result


@pytest.fixture
def with_list_of(tmp_path):
    def reader(year, text=LIST):
        (path := tmp_path / f"products-{year}.csv").write_text(text)
        return Reader.from_options(known=path)

    return reader


def derived(notice):
    return {field: own.value for field, own in notice.derived.items()}


def test_a_page_gets_its_isin_type_and_ex_date_beside_its_fields(with_list_of):
    notice = read(result(), with_list_of(2020))
    assert derived(notice) == {"isin": NRD, "products.0.type": "future", "effective_date": "2023-05-17"}
    assert notice.derived["isin"].source == "NRDF in products-2020.csv"
    assert (notice.status, notice.isin, notice.effective_date) == ("incomplete", None, None)
    assert (notice.filled().status, notice.filled().isin) == ("accepted", NRD)


def test_a_post_is_of_the_evening_before():
    post = (
        result("19 May 2023")
        .replace("Corporate actions", "Trade")
        .replace("\nNordlicht Energie SE:", "\nXEUR : Nordlicht Energie SE:")
    )
    assert derived(read(post)) == {"effective_date": "2023-05-22"}


@pytest.mark.parametrize(
    "text", [result("20 May 2023"), result().partition("Adjustment result")[0]], ids=["Saturday", "no result"]
)
def test_no_ex_date_is_derived(text):
    assert derived(read(text)) == {}


def test_a_dividend_future_alone_leads_to_its_share(with_list_of):
    assert derived(read(result().replace("NRDF", "N2RD"), with_list_of(2020)))["isin"] == NRD


@pytest.mark.parametrize("company", ["Südwind AG", "Nordsee Energie SE", "Nordlicht Energie plc"])
def test_a_code_that_has_passed_to_another_company_gives_no_isin(with_list_of, company):
    notice = read(result(company=company), with_list_of(2020))
    assert (notice.status, derived(notice)) == ("incomplete", {"effective_date": "2023-05-17"})


def test_two_classes_of_shares_give_no_isin(with_list_of):
    both = (
        LIST + f"NRDG,FUT ON NORDLICHT VZ,DE000A2QZ8L4,SINGLE STOCK FUTURES,EUR,{OSW},NORDLICHT ENERGIE VZ\n"
    )
    assert "isin" not in read(result().replace("NRDF", "NRDF/NRDG"), with_list_of(2020, both)).derived


@pytest.mark.parametrize(
    ("company", "listed", "expected"),
    [
        ("Hannover Rück SE", "HANNOVER RUECK SE", True),
        ("Sodexo SA", "SODEXHO ALLIANCE", True),
        ("Compagnie Financière Richemont SA", "CFR A SHARES", True),
        ("Münchener Rückversicherungs-Gesellschaft AG", "MUENCH.RUECKVERS.", True),
        ("Oerlikon Corporation AG", "2ND FRIDAY OPT ON OC OERLIKON", True),
        ("Technip S.A.", "TECHNIPFMC", False),
        ("Banco Popular SA", "BANCO SANTANDER SA", False),
        ("Deutsche Postbank AG", "DEUTSCHE BANK AG", False),
        ("Nestle AG", "NESTE OYJ", False),
    ],
)
def test_names(company, listed, expected):
    assert agrees(company, [listed], rules.load()) == expected


@pytest.mark.parametrize(
    ("products", "problem"),
    [
        ({"OSW": "option", "NRDF": "future"}, f"OSW is not on this share but on OSTWIND MARINE N.V. ({OSW})"),
        (
            {"NRD": "option", "N2RD": "future"},
            "N2RD is given as future, but Eurex's product list has it as dividend",
        ),
    ],
)
def test_only_a_list_of_that_time_casts_doubt_on_a_code(with_list_of, products, problem):
    assert problem in read(sheet(products=products), with_list_of(2026)).problems[0]
    assert read(sheet(products=products), with_list_of(2020)).status == "accepted"
    assert read(sheet(), with_list_of(2026)).status == "accepted"


def test_the_list_settles_a_scan(with_list_of):
    reader = with_list_of(2020)
    notice = read(sheet(products={"NRDI": "option", "NRDE": "future"}))
    notice = notice.model_copy(
        update={"isin": "DE000A0NRD18", "company": "Nordlicht Energle SE"}
    ).with_findings(
        [
            doubt("ocr", "products.1.code", "unclear", ["NRDE", "NRDF"]),
            doubt("ocr", "company", "unclear", ["Nordlicht Energle SE", "Nordlicht Energie SE"]),
            doubt("check_isin", "isin", "its check digit is wrong", ["DE000A0NRD18"]),
        ]
    )
    assert with_list(notice, reader.reference, reader.rules, is_scan=True).status == "needs_review"
    notice = notice.with_value("products.0.code", "NRD1")
    settled = with_list(notice, reader.reference, reader.rules, is_scan=True)
    assert (settled.status, settled.isin, settled.company) == ("accepted", NRD, "Nordlicht Energie SE")
    assert [product.code for product in settled.products] == ["NRD1", "NRDF"]


@pytest.mark.parametrize(("is_scan", "code"), [(True, "NRD1"), (False, "NRDI")])
def test_a_look_alike_code_is_repaired_only_on_a_scan(with_list_of, is_scan, code):
    reader = with_list_of(2020)
    notice = read(sheet(products={"NRDI": "option"}))
    assert with_list(notice, reader.reference, reader.rules, is_scan).products[0].code == code


def test_an_unstated_ordinary_dividend_follows_from_a_factor_that_the_figures_bear_out():
    notice = read(result(close="49.15"))
    assert (notice.status, derived(notice)["events.0.ordinary_dividend"]) == ("incomplete", "1.15")
    assert read(result(close="49.15", size="105.2623")).status == "needs_review"


SITE_LIST = (
    "\ufeffPRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;PRODUCT_GROUP;CURRENCY;PRODUCT_ISIN;UNDERLYING_ISIN;SHARE_ISIN;CONTRACT_SIZE\n"
    f"NRD ;OSTK;Nordlicht;Equity Options;EUR;{NRD};{NRD};;100;.0001;;\n"
    f"N2RD;FSTK;Nordlicht;Single Stock Dividend Futures;EUR;DE000A2QZ9M0;XC000A1CRLA5; {NRD};1000;.0001;;\n"
    "FNDX;FINX;Northern Index Futures;Index Futures;EUR;DE000A2QZ8L4;DE000A2QZ8L4;;10;.5;;\n"
)
INFOS = [
    {
        "Product": code,
        "Name": "NORDLICHT",
        "ProductISIN": NRD,
        "ProductType": kind,
        "UnderlyingISIN": isin,
        "EquityISIN": share,
    }
    for code, kind, isin, share in [
        ("NRD", "SINGLE STOCK OPTIONS", NRD, None),
        ("N2RD", "SINGLE STOCK DIVIDEND FUTURES", "XC000A1CRLA5", NRD),
        ("FNDX", "INDEX FUTURES", "DE000A2QZ8L4", None),
    ]
]
ANSWER = json.dumps({"data": {"ProductInfos": {"date": "2026-07-13", "data": INFOS}}})


@pytest.mark.parametrize(
    ("text", "day"), [(SITE_LIST, None), (ANSWER, date(2026, 7, 13))], ids=["site", "GraphQL"]
)
def test_eurex_s_other_lists(text, day):
    contents = read_file("list", text.encode())
    assert {code: (own.type, own.isin) for code, own in contents.products.items()} == {
        "NRD": ("option", NRD),
        "N2RD": ("dividend_future", NRD),
        "FNDX": (None, None),
    }
    assert contents.day == day


def test_a_bad_holiday_is_refused_with_its_row():
    with pytest.raises(ingest.IngestError, match=re.escape("h.csv: row 3, column Holiday: 'soon'")):
        read_file("h.csv", b"Product,Holiday\nNRD,2026-08-03\nNRD,soon\n")

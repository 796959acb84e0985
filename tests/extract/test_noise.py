"""Noise in words, as OCR leaves it."""

from datetime import date

import pytest

from ingest.model.fields import values_of
from tests.helpers import RESULT_PAGE, page, read, read_as_ocr, sheet

TEXT = sheet(issue_date=date(2026, 9, 1), effective_date=date(2026, 9, 16))


@pytest.mark.parametrize(
    ("word", "noisy"),
    [("September", "Septernber"), ("special dividend", "speciat dividend"), ("payment", "payrnent")],
)
def test_a_word_with_one_possible_reading_needs_no_review(word, noisy):
    assert word in TEXT
    assert values_of(read(TEXT.replace(word, noisy))) == values_of(read(TEXT))


@pytest.mark.parametrize(("noisy", "month"), [("Aprif", 4), ("Jult", 7), ("Junt", 6), ("Juxy", None)])
def test_a_month_is_known_by_its_outline(noisy, month):
    issued = read(TEXT.replace("1 September 2026", f"1 {noisy} 2026")).issue_date
    assert (issued and issued.month) == month


def test_a_garbled_clause_on_lots_is_flagged():
    notice = read(TEXT.replace("whole share", "wh~e sh:re").replace("equalization", "eq.al1z-t"))
    assert notice.whole_share_lots is None and "Sizes are rounded" in notice.problems[0]


def test_rn_that_ran_into_an_m_needs_no_review():
    text = sheet(language="de")
    assert "erneut" in text and values_of(read(text.replace("erneut", "emeut"))) == values_of(read(text))


@pytest.mark.parametrize(
    ("printed", "specked"), [("\nISIN", "\n(ISIN"), ("\nISIN", "\n' ISIN"), ("\nS2", "\nS2.")]
)
def test_a_speck_beside_a_label_changes_nothing(printed, specked):
    assert printed in TEXT
    assert values_of(read(TEXT.replace(printed, specked))) == values_of(read(TEXT))


SIZES = (
    "Nordlicht Energie SE pays a special dividend of EUR 3.20. "
    "The future (NRDF) and the dividend future (N2RD) will be adjusted. "
    "A new stock futures contract with {} 500 and a new dividend future with {} 1000 will be introduced."
)


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize(
    "cue", ["standard contract size", "standard contvact size", "standard contract.\nsize"]
)
def test_a_size_whose_cue_is_broken_is_right_or_flagged(place, cue):
    cues = ["standard contract size"] * 2
    cues[place] = cue
    notice = read(page(SIZES.format(*cues)))
    if "." in cue:
        assert notice.status == "needs_review" and "may be a product's standard size" in str(notice.problems)
    else:
        assert (notice.status, [own.standard_size for own in notice.products]) == ("incomplete", [500, 1000])


def test_a_size_behind_a_speck_is_not_lost():
    notice = read(page(SIZES.format(*["standard contract size"] * 2).replace("size 1000", "size.1000")))
    assert [own.standard_size for own in notice.products] == [500, 1000]


def test_a_speck_before_a_size_ends_no_sentence():
    assert values_of(read_as_ocr(TEXT.replace("size 1000", "size ! 1000"))) == values_of(read(TEXT))


PENDING = sheet(conditional=True)


@pytest.mark.parametrize(
    ("printed", "broken"),
    [
        ("subject to", "subject) to"),
        ("subject to", "subject,to"),
        ("subject to", "subject fo"),
        ("subject to", "s.ubject to"),
        ("is subject", "issubject"),
        ("fractional part", "fractional\tpart"),
        ("fractional part of", "fractional partof"),
        ("a dividend future", "adividend future"),
    ],
)
def test_a_broken_phrase_of_harmless_words_is_not_lost(printed, broken):
    text = sheet(conditional=True, effective_date=date(2024, 5, 14), issue_date=date(2024, 4, 2))
    notice = read_as_ocr(text.replace(printed, broken))
    assert read_as_ocr(text).status == "accepted" and notice.status == "needs_review"


@pytest.mark.parametrize(
    ("printed", "noisy"),
    [("it was", "itwas"), ("half up", "haif up"), ("Every", "E'very"), ("nobody hold", "nobody; hold")],
)
def test_a_usual_slip_in_a_harmless_sentence_needs_no_review(printed, noisy):
    assert printed in TEXT
    assert values_of(read_as_ocr(TEXT.replace(printed, noisy))) == values_of(read(TEXT))


@pytest.mark.parametrize(
    ("printed", "noisy", "field"),
    [
        ("subject to", "subject fo", "conditional"),
        ("Effective Date", "Effective Dafe", None),
        ("May 2026", "Moy 2026", "effective_date"),
        ("standard contract", "standard eontract", None),
    ],
)
def test_ocr_text_is_respelt_where_the_words_around_leave_one_reading(printed, noisy, field):
    notice = read(PENDING.replace(printed, noisy).replace("position", "pos1tion"))
    assert printed in PENDING and values_of(notice) == values_of(read(PENDING))
    assert not field or "which the words around it call for" in notice.evidence[field].repair


@pytest.mark.parametrize(
    "header", ["Nordlicht EnergieSE", "Nord licht Energie SE", "Nordl1cht Energie SE", "Nordlicht energie SE"]
)
def test_a_name_that_the_text_writes_otherwise_needs_review(header):
    notice = read_as_ocr(TEXT.replace("Nordlicht Energie SE", header, 1))
    assert notice.status == "needs_review" and "Nordlicht Energie SE" in notice.findings[-1].readings


@pytest.mark.parametrize(
    "header", ["Nordlicht;Energie SE", "Nordlicht Energie| SE", "Nordlicht Energie .SE)"]
)
def test_a_mark_that_no_name_has_is_a_speck(header):
    assert values_of(read_as_ocr(TEXT.replace("Nordlicht Energie SE", header, 1))) == values_of(read(TEXT))


def test_a_name_in_capitals_is_no_other_spelling():
    assert read_as_ocr(TEXT.replace("Nordlicht Energie SE", "NORDLICHT ENERGIE, S.E.", 1)).problems == ()


def test_a_label_that_ran_into_its_cell_is_no_part_of_the_name():
    assert read_as_ocr(TEXT.replace("Company\t", "Company")).status == "needs_review"
    assert read_as_ocr(TEXT.replace("ISIN\t", "ISIN")).company == "Nordlicht Energie SE"


def test_a_share_class_keeps_its_dashes():
    assert read_as_ocr(sheet(company="NORDLICHT AG -VZ-")).company == "NORDLICHT AG -VZ-"


@pytest.mark.parametrize(("header", "status"), [("Suedlicht", "accepted"), ("Südlícht", "needs_review")])
def test_an_umlaut_may_be_spelt_out_but_a_stray_accent_is_a_doubt(header, status):
    assert read_as_ocr(sheet(company="Südlicht SE").replace("Südlicht", header, 1)).status == status


@pytest.mark.parametrize(
    "title",
    [
        "XEUR Adjustment results Nordlicht Energie SE Special Dividend",
        "XEUR ' Nordlicht Energie SE: Special Dividend",
        "Nordlicht Energie SE . Cash Special Dividend",
    ],
)
def test_a_title_that_lost_its_colons_still_gives_the_name_alone(title):
    assert (
        read_as_ocr(page("A special dividend of EUR 2.00 is paid.", title)).company == "Nordlicht Energie SE"
    )


@pytest.mark.parametrize(("noisy", "form"), [("Pic", "Plc"), ("ple", "plc"), ("Oyi", "Oyj"), ("Pit", "Pit")])
def test_a_legal_form_with_one_bent_letter_is_mended(noisy, form):
    notice = read_as_ocr(TEXT.replace("Energie SE", f"Energie {noisy}"))
    assert (notice.status, notice.company) == ("accepted", f"Nordlicht Energie {form}")


def test_a_gap_in_a_web_address_needs_no_review():
    pointer = "More information is available on the company's website under www. polarlys-kraft.no"
    text = page(f"Nordlicht Energie SE pays a special dividend of EUR 2.00.\n\n{pointer}")
    assert read_as_ocr(text).status == "incomplete"


def test_a_text_with_more_broken_phrases_than_are_tried_needs_review():
    broken = "The contract, size is divided by the R-factor.\n\n"
    assert read_as_ocr(TEXT + broken * 5).status == "accepted"
    assert "too many phrases" in read_as_ocr(TEXT + broken * 41).problems[0]


def test_a_bracket_in_a_name_is_a_speck_only_without_its_partner():
    assert read_as_ocr(TEXT.replace("Energie", "[A.B.] Energie")).company == "Nordlicht [A.B.] Energie SE"
    assert read_as_ocr(TEXT.replace("Energie", "Energie]", 1)).company == "Nordlicht Energie SE"


@pytest.mark.parametrize("name", ["Nordlicht Energie (N", "Nordlicht! Energie SE", "Nordlicht = Energie SE"])
def test_a_mark_at_each_mention_of_a_name_is_no_speck(name):
    notice = read_as_ocr(TEXT.replace("Nordlicht Energie SE", name))
    assert (notice.company, notice.status) == (name, "needs_review")
    assert "unusual mark" in notice.problems[0]


def test_a_text_is_not_dismissed_for_a_slip_in_the_words_that_show_it_to_be_eurex_s():
    text = page("Nordlicht Energie SE pays a special dividend of EUR 2.00 per share.")
    noisy = text.replace("Corporate actions", "Corporate sctions").replace("pays a special", "pays a spec1al")
    assert read(text).is_notice and values_of(read(noisy)) == values_of(read(text))


@pytest.mark.parametrize(
    ("option", "future", "problem"),
    [
        ("HL", "IILG", "HL is short for a product's code, so OCR may have lost a letter"),
        ("NRD", "NRF", "NRF is short for a future's code, so OCR may have lost a letter"),
        ("NRD", "NRRF", "OCR may have read NRRD as NRD"),
    ],
)
def test_a_code_whose_letters_may_have_run_together_needs_review(option, future, problem):
    text = TEXT.replace("\tNRD\n", f"\t{option}\n").replace("NRDF", future).replace("N2RD", "")
    assert (read(text).problems, read_as_ocr(text).problems) == ((), (problem,))


def circular(bracket):
    return (
        "eurex circular 044/26\nDate: 17 March 2026\nNordlicht Energie SE: Stock Split\n\n"
        "Nordlicht Energie SE carries out a stock split in the ratio 2:1. The ex-date is 13 May 2026.\n\n"
        f"Eurex adjusts the option {bracket} and the stock future (NRDF).\n"
    )


@pytest.mark.parametrize("bracket", ["{NRD)", "(NRD}", "[NRD)", "(NRD]", "(.NRD)", "(NRD.)", "(NRD')"])
def test_a_bracket_of_any_shape_lists_its_product(bracket):
    notice = read_as_ocr(circular(bracket))
    assert notice.status == "incomplete"
    assert [(own.code, own.type) for own in notice.products] == [("NRD", "option"), ("NRDF", "future")]


@pytest.mark.parametrize("bracket", ["(D)", "(Nr)", "(NRD", "NRD)", "(product code: NRD"])
def test_half_a_bracket_or_half_a_code_needs_review(bracket):
    notice = read_as_ocr(circular(bracket))
    assert (notice.status, notice.findings[0].code) == ("needs_review", "product_code")


@pytest.mark.parametrize(
    ("scanned", "name"),
    [("lnselwerk AG", "Inselwerk AG"), ("Banca lVN SpA", "Banca IVN SpA"), ("lumio AG", "lumio AG")],
)
def test_a_small_l_that_can_begin_no_word_is_a_capital_i(scanned, name):
    notice = read_as_ocr(sheet(company=scanned))
    assert (notice.status, notice.company) == ("accepted", name)


def test_a_company_s_web_address_is_no_other_spelling_of_its_name():
    text = RESULT_PAGE.replace(
        "Nordlicht Energie SE pays", "See www.nordlichtenergiese.com.\n\nThe company pays"
    )
    assert read_as_ocr(text).status == "incomplete"


@pytest.mark.parametrize(
    ("text", "printed", "scanned"),
    [
        (page("A special dividend of EUR 3.20 is paid."), "Corporate actions\n", "Corporate actions.\n"),
        (RESULT_PAGE, "Adjusted series:\n", "Adjusted series,\n"),
    ],
)
def test_a_speck_behind_a_masthead_or_a_label_changes_nothing(text, printed, scanned):
    assert printed in text and read(text).status == "incomplete"
    assert values_of(read_as_ocr(text.replace(printed, scanned))) == values_of(read(text))


def test_a_speck_beside_a_day_s_point_changes_no_date():
    notice = read_as_ocr(sheet(language="de").replace("13. Mai", "13..Mai"))
    assert (notice.status, notice.effective_date) == ("accepted", date(2026, 5, 13))

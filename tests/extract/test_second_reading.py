import re

import pytest

from ingest import rules
from ingest.extract.language.lexicon import lexicon
from ingest.extract.language.notation import notation
from ingest.extract.pipeline import extract
from ingest.extract.scan.mentions import _by_letter, _Mention, name_places, with_name
from ingest.extract.scan.names import is_writers_choice
from ingest.extract.scan.readings import Reading, Readings, key, with_shapes
from ingest.extract.scan.second_look import Place, _only_word, _spaced
from ingest.model.fields import values_of
from ingest.read.document import Document, Glyph, Piece, Shape
from tests.helpers import ROOT, page, read, read_as_ocr, sheet


def settled(tesseract, second, confidence=0.99):
    readings = Readings([tesseract] * 4, [Reading(second, confidence)] * 3)
    return (readings.by_recognisers(notation(rules.load())) or [None])[0]


@pytest.mark.parametrize(
    ("tesseract", "second", "chosen"),
    [
        ("FIAS", "FIA5", "FIA5"),
        ("GONK", "G9NK", "G9NK"),
        ("537", "S3J7", "S3J7"),
        ("NLO010877643", "NL0010877643", "NL0010877643"),
        ("NL0010877643", "NL0010877648", "NL0010877643"),
        ("EUR 4 35", "EUR 4.35", "EUR 4.35"),
        ("EUR 1.84", "EUR 1.34", None),
        ("EUR 184", "EUR 1.84", None),
        ("14", "4", None),
        ("SIX2", "SIX7", None),
    ],
)
def test_the_second_recogniser_overrules_only_tesseracts_usual_confusions(tesseract, second, chosen):
    assert settled(tesseract, second) == chosen


def test_an_unsure_second_reading_is_settled_by_the_notice_or_not_at_all():
    readings = Readings(["SJ7H"], [Reading("SJ1H", 0.7), Reading("SJ7H", 0.5)])
    assert settled("FIAS", "FIA5", 0.7) is None
    assert readings.by_notice(set(), set()) is None
    assert readings.by_notice({"S3J7"}, set()) == ("SJ7H", "it shares the stem of the other codes")
    assert readings.by_notice(set(), {"SJ1H"}) == ("SJ1H", "it is on the list of known products")


def test_a_measured_shape_decides_between_i_and_1():
    glyphs = tuple(Glyph(letter, 0.8) for letter in "J15")
    shapes = [Shape("", False), Shape("0I", False), Shape("", False)]
    assert with_shapes(glyphs, shapes, "JIS")[1] == Glyph("I", 0.95)
    assert with_shapes(glyphs, shapes, "J15")[1] == Glyph("I", 0)


class Recognisers:
    """A scan on which the second recogniser reads one word otherwise. A box holds its offsets."""

    def __init__(self, text, first, second):
        self.text, self.first, self.second = text, first, second

    def tesseract_again(self, page, boxes):
        return [self.text[boxes[0][0] : boxes[-1][2]]]

    def second_reading(self, page, boxes, attempt, as_name=False):
        return tuple(
            Glyph(letter, 0.99)
            for letter in self.tesseract_again(page, boxes)[0].replace(self.first, self.second)
        )

    def shapes(self, page, boxes):
        return []


def as_scan(text, first, second):
    pieces = [Piece(*word.span(), 1, (word.start(), 0, word.end(), 0)) for word in re.finditer(r"\S+", text)]
    return Document(text, "scan", 1, pieces, frozenset({1}), Recognisers(text, first, second))


def scanned(text, first, second):
    return extract(as_scan(text, first, second), rules.load(), {})[0]


def test_two_readings_of_an_amount_are_both_shown():
    notice = scanned(sheet(), "3.20", "8.20")
    assert (notice.status, notice.findings[0].field) == ("needs_review", "events.0.amount")
    assert set(notice.findings[0].readings) == {"EUR 3.20", "EUR 8.20"}


@pytest.mark.parametrize(("printed", "second"), [("3.20", "8.20"), ("8.20", "3.20")])
def test_a_total_proves_the_right_reading(printed, second):
    notice = scanned(sheet(states_total=True).replace("3.20", printed), printed, second)
    assert (notice.status, str(notice.events[0].amount)) == ("accepted", "3.20")


@pytest.mark.parametrize(
    ("tesseract", "second"),
    [("industrie AG", "Industrie AG"), ("Bau N.V", "Bau N.V."), ("Bau S.p.A,", "Bau S.p.A.")],
)
def test_a_name_gets_the_capital_or_point_that_tesseract_missed(tesseract, second):
    text = sheet().replace("Energie SE", tesseract)
    assert scanned(text, tesseract, second).company == f"Nordlicht {second}"


@pytest.mark.parametrize(("read", "printed"), [("N.V", "N.V"), ("S.p-A.", "S.p.A."), ("A/S", "A/S")])
def test_a_legal_form_s_points_are_mended_unless_each_mention_ends_without_one(read, printed):
    text = sheet().replace("Energie SE", f"Energie {read}")
    assert scanned(text, read, read).company == f"Nordlicht Energie {printed}"


def test_two_spellings_of_a_scanned_name_need_review():
    notice = scanned(sheet().replace("Nordlicht", "Nordlichl", 1), "", "")
    assert notice.status == "needs_review"
    assert set(notice.findings[0].readings) == {"Nordlichl Energie SE", "Nordlicht Energie SE"}


def test_an_umlaut_that_only_one_mention_has_needs_review():
    notice = scanned(sheet().replace("Nordlicht", "Nördlicht", 1), "", "")
    assert set(notice.findings[0].readings) == {"Nördlicht Energie SE", "Nordlicht Energie SE"}


def test_a_code_that_lost_half_of_a_double_letter_needs_review():
    notice = scanned(sheet(products={"NNR": "option", "NRF": "future"}), "", "")
    assert (notice.status, notice.findings[0].readings[:2]) == ("needs_review", ("NRF", "NNRF"))


@pytest.mark.parametrize("stop", [",\n", ",\n+ ", ", "])
def test_a_procedure_survives_the_loss_of_its_bullets_and_full_stops(stop):
    faded = re.sub(r"(?<=[a-z])\.\n\n- ", stop, sheet())
    assert faded != sheet() and scanned(faded, "", "").problems == ()


def test_a_size_alone_on_its_line_is_no_numbered_heading():
    text = sheet().replace("size 1000.\n\n- ", "size\n10.\n")
    assert scanned(text, "", "").products[2].standard_size == 10


def test_a_word_whose_l_became_a_j_is_known():
    assert scanned(sheet(language="de").replace("die letzte", "die Jetzte"), "", "").problems == ()


def test_a_lost_space_after_a_word_of_the_procedure_is_noise():
    text = sheet().replace("The factor that was found", "The factor that the adjustmentis using")
    assert text != sheet() and scanned(text, "", "").problems == ()


@pytest.mark.parametrize(
    ("second", "status"),
    [("last", "accepted"), ("fast", "needs_review"), ("void", "needs_review")],
)
def test_a_sentence_that_is_not_understood_is_read_again_word_by_word(second, status):
    text = re.sub(r"which the\slast", "which the fast", sheet())
    assert "fast" in text
    assert scanned(text, "fast", second).status == status


def test_a_label_with_an_i_that_lost_its_dot_is_still_a_label():
    text = sheet(language="de").replace("Futures-Kontrakt auf Aktien", "Futures Kontrakt auf Aktıen")
    assert "ı" in text
    assert [own.type for own in scanned(text, "", "").products][:2] == ["option", "future"]


@pytest.mark.parametrize(
    ("tesseract", "is_settled"),
    [("NRDE", False), ("NRDE NRDF NRDE NRDF", False), ("NRDE NRDE NRDE NRDF", True)],
)
def test_an_unsure_code_needs_most_of_tesseracts_further_looks(tesseract, is_settled):
    readings = Readings(tesseract.split(), [Reading("NRDE", 0.88)] * 3)
    assert bool(readings.by_recognisers(notation(rules.load()))) == is_settled


def test_an_option_that_ends_in_a_digit_s_twin_needs_review_although_both_read_it_so():
    notice = scanned(sheet(products={"NRD1": "option", "NRDS": "option"}), "", "")
    assert (notice.status, notice.findings[0].readings) == ("needs_review", ("NRDS", "NRD5"))


def test_a_code_keeps_the_capitals_that_tesseract_read():
    notice = scanned(sheet(products={"NRD": "option", "NRDJ": "future", "NRDK": "future"}), "NRDJ", "NRDj")
    assert (notice.status, notice.products[1].code) == ("accepted", "NRDJ")


def test_a_month_loses_a_bracket_that_only_tesseract_saw():
    notice = scanned(sheet().replace("March", "March]"), "March]", "March")
    assert (notice.status, str(notice.issue_date)) == ("accepted", "2026-03-17")


@pytest.mark.parametrize(("name", "other"), [("Nrdf", "NRDF"), ("NRD Dividends", "dividends")])
def test_neither_a_code_nor_a_plain_word_is_taken_for_the_name(name, other):
    places = name_places(as_scan(f"{name}\n\n{other}", "", ""), [name], lexicon(rules.load()))
    assert [(place.text, place.readings) for place in places] == [(name, [name])]


def test_a_formula_s_symbol_that_passes_for_a_word_is_read_again():
    notice = scanned(re.sub(r"(?m)^S1\s+", "Ss\t", sheet()), "Ss", "S1")
    assert (notice.status, notice.formula["S1"]) == ("accepted", "close")


def test_a_code_whose_letters_show_no_case_is_read_in_capitals():
    text = re.sub(r" +VOS\n", "\tvos\n", sheet(products={"VOS": "option"}).replace("\tVOS", " VOS"), count=1)
    notice = scanned(text, "", "")
    assert "vos" in text and (notice.status, notice.products[0].code) == ("accepted", "VOS")


def test_a_name_that_lost_the_spaces_around_a_mark_is_found_at_each_mention():
    text = sheet().replace("Nordlicht Energie SE", "NORDI & C. S.P.A.").replace("I & C", "I&C", 1)
    assert scanned(text, "I&C", "I & C").company == "NORDI & C. S.P.A."


@pytest.mark.parametrize("mark", "+&-")
def test_the_spaces_around_a_mark_stand_if_one_reading_has_them(mark):
    spaced, closed = f"Nord {mark} Licht", f"Nord{mark}Licht"
    text = sheet().replace("Nordlicht", spaced).replace(spaced, closed, 1)
    notice = scanned(text, spaced, closed)
    assert (notice.company, notice.status) == (f"{spaced} Energie SE", "accepted")


def test_a_name_is_mended_where_a_second_look_beyond_it_changed_nothing():
    document = as_scan("Nordlichl AG -", "", "")
    name = Place(document.pieces[:2], "Nordlicht AG", "voted", [], False)
    idle = Place(document.pieces[1:], "AG -", "confirmed", [], False)
    assert with_name([idle], [name], document) == [name]
    for busy in (idle._replace(text="AG ="), idle._replace(reason=None)):
        assert with_name([busy], [name], document) == [busy]


def test_a_code_is_not_settled_by_spelling_a_word():
    words = lexicon(rules.load())
    assert _only_word(Readings(["DATF"], [Reading("DATE", 0.7)]), words) is None
    assert _only_word(Readings(["datf"], [Reading("date", 0.7)]), words)[0] == "date"


def test_a_code_is_not_settled_by_a_word_of_the_name():
    text = sheet(company="NORE & LICHT SE", products={"NORF": "future"})
    scan = as_scan(text, "NORF", "NORE")
    sure = scan.proofs.second_reading
    scan.proofs.second_reading = lambda page, boxes, *more, **how: tuple(
        glyph._replace(confidence=0.7) if text.startswith("NORF", boxes[0][0]) else glyph
        for glyph in sure(page, boxes, *more, **how)
    )
    notice = extract(scan, rules.load(), {})[0]
    assert (notice.status, set(notice.findings[0].readings)) == ("needs_review", {"NORE", "NORF"})
    assert extract(scan, rules.load(), {"": frozenset({"NORF"})})[0].status == "accepted"


def test_a_word_that_noise_could_make_of_two_known_ones_is_read_again_or_flagged():
    text = page(
        "The takeover offer has become unconditional. The options (NRD) expire early: "
        "fast trading day is 15 May 2026, and they are settled at fair value."
    ).replace("Special Dividend", "Takeover")
    assert str(scanned(text, "fast", "last").settlement.last_trading_day) == "2026-05-15"
    assert read_as_ocr(text).findings[0].readings == ("fast", "last")


def mention(tesseract, *seconds):
    return _Mention([], tesseract, [Reading(text, 0.8) for text in seconds])


def test_tesseract_has_a_say_on_the_plain_letters_of_a_name_with_accents():
    wrong, right = "Sähkö Oyi", "Sähkö Oyj"
    mentions = [mention("Sahko Oyj", wrong, wrong, wrong), mention("Sahko Oyj", wrong, right, right)]
    assert not _by_letter(wrong, mentions)[1]
    assert _by_letter(right, [mention("Sahko Oyj", right)]) == (right, True)


def test_an_accent_on_a_capital_needs_a_second_mention_or_tesseract():
    name = "Énergie Nord SA"
    plain = mention("Energie Nord SA", *[name] * 3)
    assert _by_letter(name, [plain]) == (name, False)
    assert _by_letter(name, [plain, plain]) == _by_letter(name, [mention(name, name)]) == (name, True)


def test_an_accent_that_most_readings_of_one_mention_have_is_not_outvoted():
    plain, faded = "Forli SpA", mention("Forli SpA", *["Forli SpA"] * 3)
    assert not _by_letter(plain, [faded, mention(plain, plain, "Forlì SpA", "Forlì SpA")])[1]
    assert _by_letter(plain, [faded, mention(plain, plain, plain, "Forlì SpA")]) == (plain, True)


def test_an_accent_that_both_recognisers_saw_is_not_outvoted():
    plain = mention("Aland AB", *["Aland AB"] * 3)
    assert not _by_letter("Aland AB", [mention("Äland AB", "Aland AB", "Åland AB", "Aland AB"), plain])[1]
    assert _by_letter("Aland AB", [mention("Äland AB", *["Aland AB"] * 3), plain]) == ("Aland AB", True)


@pytest.mark.parametrize(
    ("title", "text"),
    [
        ("Nordlicht PLC", "Nordlicht plc"),
        ("Nordlicht SPA", "Nordlicht S.p.A"),
        ("NORDLICHT & SOHN SE", "Nordlicht & Sohn SE"),
        ("Nordlicht Energiewerke SE", "Nordlicht Energiewerke"),
    ],
)
def test_a_writer_s_two_ways_with_a_name_are_no_doubt(title, text):
    body = page(f"The company {text} pays a special dividend of EUR 2.00.", f"{title}: Special Dividend")
    assert values_of(scanned(body, "", "")) == values_of(read(body))


@pytest.mark.parametrize("other", ["Nordlicht Energie SF", "Nordlicht energie SE", "Nordlicht En.ergie SE"])
def test_what_ocr_makes_of_a_name_is_no_writer_s_choice(other):
    assert not is_writers_choice("Nordlicht Energie SE", other)


@pytest.mark.parametrize(
    ("tesseract", "second", "chosen"),
    [
        ("MOS JUN21 2100", "MOSJUN212100", "MOS JUN21 2100"),
        ("28 February", "28February", "28 February"),
        ("SI X2", "SIX2", "SIX2"),
        ("EUR 1 2.50", "EUR 12.50", "EUR 12.50"),
        ("NL00108 77643", "NL0010877643", "NL0010877643"),
    ],
)
def test_tesseracts_spaces_stay_unless_they_part_one_value(tesseract, second, chosen):
    assert _spaced(tesseract, settled(tesseract, second), lexicon(rules.load())) == chosen


def test_a_minus_that_only_one_recogniser_saw_is_a_difference():
    assert key("C = -1.72") != key("C = 1.72")
    assert key("-> 1.72") == key("> 1.72")


def test_a_code_beside_figures_is_settled_only_if_those_are_sure():
    def chosen(*others):
        readings = Readings(["NRDS JUN26: 0.46"], [Reading(text, 0.7) for text in others])
        return readings.by_notice({"NRD5"}, set())

    assert chosen("NRD5 JUN26: 0.46") == ("NRD5 JUN26: 0.46", "the notice repeats it")
    assert chosen("NRD5 JUN26: 0.48") is None


VARNHOLT = (ROOT / "fixtures" / "layouts" / "2013-varnholt-en.txt").read_text(encoding="utf-8")


def test_a_slash_between_codes_stays_if_one_recogniser_loses_it():
    notice = scanned(VARNHOLT, "VHS/VHSF", "VHSVHSF")
    assert [product.code for product in notice.products] == ["VHS", "VHSF"]
    assert notice.status != "needs_review"


@pytest.mark.parametrize(("chosen", "other"), [("SJ7H", "SJ/7H"), ("FIA5", "FIA,5"), ("EUR 1,35", "EUR 135")])
def test_a_mark_that_parts_no_codes_changes_no_reading(chosen, other):
    assert Readings([other], [Reading(other, 0.99)]).with_codes_parted(chosen) == chosen


@pytest.mark.parametrize("joined", ["VHSVHSF", "VHSIVHSF", "VHSlVHSF", "VHS1VHSF", "VHSF1VHS"])
def test_codes_that_every_reading_joins_are_flagged(joined):
    notice = scanned(VARNHOLT.replace("VHS/VHSF", joined), "", "")
    assert notice.status == "needs_review"
    assert [finding.field for finding in notice.findings if joined in finding.message] == ["products"]


def test_a_name_that_repeats_its_first_letters_is_no_pair_of_codes():
    assert scanned(VARNHOLT.replace("Varnholt", "VARNVAR"), "", "").status != "needs_review"

"""Every sentence is accounted for, wherever it stands. The lists in sentences/ are synthetic."""

from pathlib import Path

import pytest

from ingest.model.fields import values_of
from tests.helpers import RESULT_PAGE, page, read, read_as_ocr, sheet

FOOTER = "\nMarket Status\n\nXEUR\n\nThis box shows whether the trading system is up.\n"
# By language: accepted notices, each with the words before which a sentence goes into its body.
NOTICES = {
    "en": [
        (sheet(), "The investor pages"),
        (
            "eurex circular 044/26\nDate: 17 March 2026\nNordlicht Energie SE: Special Dividend\n\n"
            "Nordlicht Energie SE (ISIN DE000A0NRD13) pays a special dividend of EUR 3.20 "
            "in addition to a regular dividend of EUR 1.15.\n\n"
            "The ex-date is 13 May 2026. Eurex adjusts the option (NRD) and the stock future (NRDF).\n",
            "The ex-date is",
        ),
    ],
    "de": [(sheet(language="de"), "Die Hintergründe")],
}


def sentences(kind):
    folder = Path(__file__).parent / "sentences"
    return [
        (code, line)
        for code in NOTICES
        for line in (folder / f"{kind}-{code}.txt").read_text("utf-8").splitlines()
    ]


def with_sentence(language, sentence):
    """Each notice as it was, and with the sentence at the top, in the body and at the end."""
    for text, body in NOTICES[language]:
        assert body in text and read(text).status == "accepted"
        for edited in (
            f"{sentence}\n\n{text}",
            text.replace(body, f"{sentence}\n\n{body}"),
            f"{text}\n\n{sentence}\n",
        ):
            yield read(text), read(edited)


@pytest.mark.parametrize(("language", "sentence"), sentences("changes"))
def test_a_sentence_that_changes_the_meaning_is_noticed(language, sentence):
    for _, edited in with_sentence(language, sentence):
        assert edited.status in ("needs_review", "not_a_notice") or edited.cancelled


@pytest.mark.parametrize(("language", "sentence"), sentences("changes"))
def test_such_a_sentence_does_not_pass_for_noise_on_a_scan(language, sentence):
    text, body = NOTICES[language][0]
    edited = read_as_ocr(text.replace(body, f"{sentence}\n\n{body}"))
    assert edited.status in ("needs_review", "not_a_notice") or edited.cancelled


@pytest.mark.parametrize(
    ("language", "sentence"),
    [
        ("en", "Futures Cancelled"),
        ("en", "NRDF withdrawn."),
        ("en", "R-Factor void."),
        ("en", "The equalization payment has been cancelled."),
        ("de", "Optionen storniert."),
    ],
)
def test_the_end_of_a_part_does_not_cancel_the_action(language, sentence):
    for _, edited in with_sentence(language, sentence):
        assert (edited.status, edited.cancelled) == ("needs_review", False)


@pytest.mark.parametrize(("language", "sentence"), sentences("harmless") + sentences("harmless-notes"))
def test_a_harmless_sentence_or_heading_changes_nothing(language, sentence):
    for original, edited in with_sentence(language, sentence):
        assert values_of(edited) == values_of(original)


@pytest.mark.parametrize(
    ("language", "sentence", "field", "value"),
    [
        ("en", "The special dividend has been cut to EUR 2.40 per share.", "events.0.amount", "2.40"),
        ("en", "The regular dividend now stands at EUR 1.45.", "events.0.ordinary_dividend", "1.45"),
        ("en", "A consolidation turns every ten shares into nine.", "events.1.shares_after", "9"),
        ("en", "The ex-date has been postponed to 27 May 2026.", "effective_date", "2026-05-27"),
        ("en", "The payment is subject to approval by the general meeting.", "conditional", True),
        ("de", "Die Sonderdividende wurde auf EUR 3,50 erhöht.", "events.0.amount", "3.50"),
        ("de", "Der Ex-Tag wird auf den 3. Juni 2026 verlegt.", "effective_date", "2026-06-03"),
    ],
)
def test_a_revision_that_is_understood_is_read(language, sentence, field, value):
    for _, edited in with_sentence(language, sentence):
        found = values_of(edited)
        for step in field.split("."):
            found = found[int(step) if step.isdigit() else step]
        assert (edited.status, found) == ("accepted", value)


@pytest.mark.parametrize(
    ("sentence", "cancelled", "conditional"),
    [
        ("Die Sonderdividende wurde abgesagt.", True, False),
        ("Die Sonderdividende würde abgesagt.", False, True),
    ],
)
def test_an_umlaut_tells_a_fact_from_a_supposition(sentence, cancelled, conditional):
    notice = read(f"{sheet(language='de')}\n\n{sentence}")
    assert (notice.cancelled, notice.conditional) == (cancelled, conditional)


def test_an_unknown_sentence_is_quoted_with_its_place_and_its_words():
    sentence = "In the meantime the special dividend was halved."
    text = sheet().replace("The investor pages", f"{sentence} The investor pages")
    (finding,) = read(text).findings
    assert sentence in finding.message and finding.message.endswith("meantime, halved)")
    assert finding.evidence.text == sentence
    assert finding.evidence.end - finding.evidence.start == len(sentence)


def test_a_table_that_no_rule_reads_is_one_finding():
    table = "".join(f"Widget {n}\t{n}.25\tkept aside\n" for n in range(50))
    notice = read(RESULT_PAGE + "\n" + table)
    assert (notice.status, [f.code for f in notice.findings if f.status == "needs_review"]) == (
        "needs_review",
        ["unknown"],
    )


@pytest.mark.parametrize(
    ("remark", "status"),
    [
        ("We advise you not to rely on this box alone.", "incomplete"),
        ("The special dividend has been put on ice.", "needs_review"),
        ("VOID", "needs_review"),
    ],
)
def test_a_sites_footer_is_harmless_until_it_speaks_of_the_action(remark, status):
    assert read(f"{RESULT_PAGE}{FOOTER}\n{remark}").status == status


def test_a_word_of_the_sites_does_not_hide_the_terms():
    body = "Holders can subscribe to our 3 new shares for every 8 held, at a subscription price of EUR 2.75."
    (event,) = read(page(body, "Nordlicht AG: Rights Issue")).events
    assert (event.shares_received, str(event.subscription_price)) == (3, "2.75")


@pytest.mark.parametrize(
    ("verb", "factor", "status"),
    [
        ("showers its owners with", "0.94688797", "incomplete"),
        ("showers its owners with", None, "needs_review"),
        ("never pays", "0.94688797", "needs_review"),
    ],
)
def test_a_printed_factor_that_proves_the_terms_excuses_their_verb(verb, factor, status):
    text = RESULT_PAGE.replace("pays", verb)
    assert read(text if factor else text.partition("Adjustment result")[0]).status == status


def test_a_copy_that_breaks_off_in_a_word_raises_no_doubt():
    assert read(f"{RESULT_PAGE}\nAll outstanding orders and quo").status == "incomplete"


def test_a_warning_word_is_none_in_a_name_or_in_a_phrase():
    assert read(sheet(company="Net Check AG") + "\nNet Check AG\n").problems == ()
    notice = read(RESULT_PAGE + "\nNRDG not adjusted\n")
    assert (notice.status, notice.result.unadjusted) == ("incomplete", ("NRDG",))

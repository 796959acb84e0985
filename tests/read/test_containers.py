"""Notices inside other files, and files that hold several."""

import io
import zipfile
from dataclasses import replace
from datetime import date
from email.message import EmailMessage
from xml.sax.saxutils import escape

import pypdfium2
import pytest

from ingest.intake.reread import originals
from ingest.model.fields import values_of
from ingest.store import queries
from ingest.store.queries import Filters
from tests.helpers import PRICES, SERIES, actions, outbox, put, read, sheet
from tests.read import outlook
from tests.synthetic import render
from tests.synthetic.samples import KESTREL, NORDLICHT
from tests.synthetic.wording import blocks

PDF, OTHER = render.as_pdf(NORDLICHT), render.as_pdf(KESTREL)
UPDATE = sheet(issue_date=date(2026, 4, 20), amount="3.50")
COVER = "Dear colleagues,\n\nPlease find attached the notice on the special dividend.\n\nKind regards"


def eml(body=COVER, subject="FW: Nordlicht", **files):
    message = EmailMessage()
    message["Subject"] = subject
    message.set_content(body, cte="quoted-printable")
    for name, content in files.items():
        message.add_attachment(content, "application", "octet-stream", filename=name.replace("_", "."))
    return message.as_bytes()


def portfolio(**files):
    pdf = pypdfium2.PdfDocument.new()
    pdf.new_page(595, 842)
    for name, content in files.items():
        pdf.new_attachment(name.replace("_", ".")).set_data(content)
    pdf.save(out := io.BytesIO())
    return out.getvalue()


def batch(*pdfs):
    whole = pypdfium2.PdfDocument.new()
    for pdf in pdfs:
        whole.import_pages(pypdfium2.PdfDocument(pdf))
    whole.save(out := io.BytesIO())
    return out.getvalue()


def mhtml(page, style):
    message = EmailMessage()
    message["Snapshot-Content-Location"] = "https://example.org/"
    message.set_content(page, "html", cte="quoted-printable")
    message.add_related(style, "css")
    return message.as_bytes()


def docx(amount="<w:t>EUR 3.20</w:t>", **parts):
    def paragraph(text):
        runs = f"<w:t>{escape(text)}</w:t>".replace("EUR 3.20", f"</w:t></w:r><w:r>{amount}</w:r><w:r><w:t>")
        return f"<w:p><w:r>{runs}</w:r></w:p>"

    def table(rows):
        cells = ("".join(f"<w:tc>{paragraph(cell)}</w:tc>" for cell in row) for row in rows)
        return f"<w:tbl>{''.join(f'<w:tr>{row}</w:tr>' for row in cells)}</w:tbl>"

    parts["document"] = "".join(
        table(own) if kind == "table" else paragraph(own) for kind, own in blocks(NORDLICHT) if own
    )
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        for name, body in parts.items():
            space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
            archive.writestr(f"word/{name}.xml", f'<w:{name} xmlns:w="{space}">{body}</w:{name}>')
    return out.getvalue()


TRACKED = (
    "<w:t>EUR </w:t></w:r><w:del><w:r><w:delText>2.20</w:delText></w:r></w:del>"
    "<w:r><w:rPr><w:vanish/></w:rPr><w:t>1</w:t></w:r><w:ins><w:r><w:t>3.20</w:t></w:r></w:ins><w:r>"
)
SAVED = {
    "eml": lambda: eml(notice_pdf=PDF, card_vcf=b"BEGIN:VCARD"),
    "eml without attachment": lambda: eml(sheet()),
    "eml in eml": lambda: eml(inner_eml=eml(notice_pdf=PDF)),
    "both languages": lambda: eml(en_pdf=PDF, de_txt=sheet(language="de").encode()),
    "msg": lambda: outlook.as_bytes(outlook.message("FW", COVER, [("notice.pdf", PDF)])),
    "msg in msg": lambda: outlook.as_bytes(
        outlook.message("FW", COVER, [("inner", outlook.message("Eurex", sheet()))])
    ),
    "mhtml": lambda: mhtml(render.as_html(NORDLICHT).replace("EUR 3", "EUR <i>1</i>3"), "i{display:none}"),
    "portfolio": lambda: portfolio(notice_pdf=PDF),
    "docx": docx,
    "docx with tracked changes": lambda: docx(TRACKED),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_notice_reads_the_same_however_it_was_saved(store, form):
    assert values_of(read(SAVED[form]())) == values_of(read(sheet()))
    put(store, SAVED[form]())
    assert [action["status"] for action in actions(store)] == ["accepted"]
    assert queries.failed_documents(store, 9)[1] == 0


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (lambda: eml(sheet(), update_txt=UPDATE.encode()), "several different notices"),
        (lambda: batch(PDF, OTHER), "Kestrel"),
        (lambda: sheet() + render.as_text(KESTREL), "several different notices"),
        (lambda: eml("This dividend has been cancelled.", notice_pdf=PDF), "has been cancelled"),
        (lambda: eml(subject="WITHDRAWN", notice_pdf=PDF), "WITHDRAWN"),
        (
            lambda: eml(sheet(), update_pdf=render.as_pdf(NORDLICHT, encrypt="secret")),
            "update.pdf: the PDF is locked",
        ),
        (
            lambda: docx(comments="<w:comment><w:p><w:r><w:t>Now 2.50</w:t></w:r></w:p></w:comment>"),
            "Now 2.50",
        ),
    ],
)
def test_parse_flags_a_file_that_says_more(content, said):
    notice = read(content())
    assert notice.status == "needs_review" and said in " ".join(notice.problems)


def sources(store):
    return sorted(row["source"] for row in queries.find_documents(store, Filters()))


def test_an_attached_update_prevails_over_the_quoted_notice(store):
    put(
        store,
        eml(sheet(), update_txt=UPDATE.encode(), series_csv=SERIES.encode(), p_csv=PRICES.encode()),
        "mail.eml",
    )
    assert sources(store) == ["mail.eml", "mail.eml/p.csv", "mail.eml/series.csv", "mail.eml/update.txt"]
    assert "3.50" in actions(store)[0]["events"] and len(outbox(store.root)) == 1


def test_a_cover_that_calls_a_stored_notice_off_sends_its_action_to_review(store):
    put(store, PDF)
    put(store, eml("This dividend has been cancelled.", notice_pdf=PDF))
    (action,) = actions(store)
    assert action["state"] == "needs_review" and "has been cancelled" in action["detail"]


def test_a_batch_is_a_document_for_each_notice_and_each_is_stored_once(store):
    for name, content in {"a.pdf": batch(PDF, OTHER), "b.pdf": batch(PDF, OTHER) + b"\n"}.items():
        put(store, content, name)
    assert sources(store) == ["a.pdf/pages 1-3.pdf", "a.pdf/pages 4-6.pdf"]
    assert [(own["company"], own["status"]) for own in actions(store)] == [
        (NORDLICHT.company, "accepted"),
        (KESTREL.company, "accepted"),
    ]


def test_a_scanner_s_batch_is_parted_too(store):
    pdfs = PDF, render.as_pdf(replace(KESTREL, language="de"))
    put(
        store,
        render.saved([render.scanned_pages(pdf, "clean")[0].reduce(2) for pdf in pdfs], "TIFF", 150),
        "scan.tif",
    )
    assert sources(store) == ["scan.tif/pages 1-1.tif", "scan.tif/pages 2-2.tif"]


@pytest.mark.parametrize("form", ["eml", "msg", "mhtml", "docx"])
def test_one_that_is_cut_off_is_refused(form):
    assert read(SAVED[form]()[:-700]).status == "unreadable"


@pytest.mark.parametrize(
    "said",
    [
        "Eurex rang: it's 3.80, not 3.20.",
        "the meeting turned against it.",
        "Please hold off on this one.",
        "NRDG is affected as well.",
        "The special dividend is USD 3.20.",
        "Das Ganze kommt eine Woche später.",
        "See attached.\n\nBest regards,\nAnna\n\nPS: not for us after all",
    ],
)
def test_a_cover_with_words_of_its_own_is_flagged(said):
    (problem,) = read(eml(f"Hi Tom,\n\n{said}", notice_pdf=PDF)).problems
    assert problem.startswith("the mail says something") and said.split("\n")[-1][4:] in problem


@pytest.mark.parametrize(
    "said",
    [
        "Hallo,\n\nanbei die Eurex-Mitteilung zur Sonderdividende, bitte erfassen.\n\nViele Grüße\nA. B.",
        "FYI: Nordlicht pays a special dividend of EUR 3.20 per share.\n\nAnna Berg",
        "Please book.\n\nKind regards\nAnna Berg\nDerivatives Operations\nTel. +49 69 1234 567",
        "From: Eurex\nSent: Wednesday, 18 March 2026 09:12\nTo: Desk\n\nSee the attachment.",
    ],
)
def test_a_cover_that_only_hands_the_notice_on_raises_no_flag(said):
    assert read(eml(said, notice_pdf=PDF)).problems == ()


def test_a_short_note_beside_a_notice_is_judged_like_a_remark(store):
    put(store, eml(notice_pdf=PDF, note_txt=b"The Nordlicht special dividend has been cancelled."))
    assert actions(store)[0]["state"] == "needs_review"
    assert read(eml(notice_pdf=PDF, note_txt=b"Lunch is at noon.")).problems == ()


def test_what_a_mail_says_reaches_each_of_its_notices(store):
    put(store, eml("Both were withdrawn. Do not book them.", a_pdf=PDF, b_pdf=OTHER), "mail.eml")
    assert [action["state"] for action in actions(store)] == ["needs_review"] * 2
    assert all(action["detail"].count("Both were withdrawn") == 1 for action in actions(store))


def test_a_courteous_mail_holds_up_none_of_its_notices(store):
    put(store, eml("Please see attached.", "Notices", a_pdf=PDF, b_pdf=OTHER), "mail.eml")
    assert [action["status"] for action in actions(store)] == ["accepted"] * 2


def test_a_letter_that_cannot_be_read_beside_a_notice_needs_review():
    notice = read(eml(a_pdf=PDF, letter_rtf=rb"{\rtf1 It was withdrawn.}"))
    assert (notice.status, notice.findings[0].code) == ("needs_review", "attachment")


def test_a_stored_mail_is_read_again_with_its_attachments(store):
    put(store, eml(a_pdf=PDF), "mail.eml")
    assert "mail.eml" in [entry.source for entry in originals(store)]


def test_a_later_notice_does_not_answer_what_a_mail_says_of_an_earlier_one(store):
    put(store, UPDATE)
    put(store, eml("This was withdrawn. Do not book it.", a_pdf=PDF), "mail.eml")
    assert actions(store)[0]["state"] == "needs_review"


def test_a_letter_that_cannot_be_read_holds_each_notice_beside_it(store):
    put(store, eml("Please see attached.", "Notices", a_pdf=PDF, b_pdf=OTHER, c_rtf=rb"{\rtf1 No.}"), "m.eml")
    assert ["c.rtf" in action["detail"] for action in actions(store)] == [True, True]

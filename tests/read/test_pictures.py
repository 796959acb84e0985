"""Small pictures among a notice's text, in each format that can hold one."""

import base64
import io
from email.message import EmailMessage

import pytest
from PIL import Image, ImageDraw, ImageFont
from reportlab.lib.utils import ImageReader

from tests.helpers import read
from tests.read.test_marks import PDF, edited
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT


def picture(text):
    image = Image.new("RGB", (640, 32), "white")
    ImageDraw.Draw(image).text((6, 5), text, "red", ImageFont.load_default(18))
    image.save(out := io.BytesIO(), "PNG")
    return out.getvalue()


def in_a_page(png):
    tag = f'<img src="data:image/png;base64,{base64.b64encode(png).decode()}">'
    return render.as_html(NORDLICHT).replace("<h1>", f"{tag}<h1>", 1)


def in_a_pdf(png):
    return edited(lambda canvas: canvas.drawImage(ImageReader(io.BytesIO(png)), 70, 62, 400, 20))


def in_a_mail(png):
    message = EmailMessage()
    message.set_content("See below.")
    message.add_attachment(png, "image", "png", disposition="inline")
    message.add_attachment(PDF, "application", "pdf", filename="notice.pdf")
    return message.as_bytes()


@pytest.mark.parametrize("saved", [in_a_page, in_a_pdf, in_a_mail])
def test_a_pasted_correction_is_quoted_and_a_logo_is_not(saved):
    (problem,) = read(saved(picture("Correction: the ex-date is postponed to 7 May 2026."))).problems
    assert "postponed to 7 May 2026" in problem
    assert read(saved(picture("Harbour Clearing Services"))).problems == ()


def test_a_missing_picture_s_alternative_text_is_judged():
    page = render.as_html(NORDLICHT).replace("<h1>", '<img src="x.png" alt="Cancelled"><h1>', 1)
    assert "'Cancelled'" in read(page).problems[0]

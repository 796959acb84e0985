"""Writes fixtures/formats and fixtures/ocr: python -m tests.synthetic.fixtures (needs tesseract)"""

import json
from pathlib import Path

import pytesseract
from PIL import Image

from tests.synthetic import render
from tests.synthetic.__main__ import write
from tests.synthetic.facts import random_facts

FIXTURES = Path(__file__).parents[2] / "fixtures"
# In these texts Tesseract has lost or garbled a value, so they must be flagged.
GARBLED = (21, 23, 24, 25, 26, 27, 28, 31)


def save(folder, name, suffix, data, facts):
    (folder / f"{name}.{suffix}").write_bytes(data)
    (folder / f"{name}.json").write_text(
        json.dumps(facts.answer(), indent=1, ensure_ascii=False) + "\n", "utf-8"
    )


def stacked(pages):
    tall = Image.new(pages[0].mode, (pages[0].width, sum(page.height for page in pages)), "white")
    for number, page in enumerate(pages):
        tall.paste(page, (0, number * page.height))
    return tall


def formats(folder):
    for seed, form in enumerate(["html", "html", "pdf", "pdf", "pdf", "pdf", "fax", "fax"], 1):
        write(folder, seed, form)
    for seed, suffix, kind, options in [
        (11, "tif", "TIFF", {"compression": "group4"}),
        (12, "png", "PNG", {}),
        (13, "jpg", "JPEG", {"quality": 50}),
    ]:
        facts = random_facts(seed)
        grade = "fax" if kind == "TIFF" else "clean"
        pages = render.scanned_pages(render.as_pdf(facts, render.fonts()[0]), grade, seed)
        pages = pages if kind == "TIFF" else [stacked(pages).reduce(2)]
        save(
            folder,
            f"{seed}-{facts.language}",
            suffix,
            render.saved(pages, kind, 150, **options),
            facts,
        )


def tesseract_text(folder):
    """Whole pages through plain Tesseract, as an archive's OCR would have made them."""
    for seed in range(21, 33):
        language, model = [("de", "eng"), ("de", "deu"), ("en", "eng")][seed % 3]
        facts = random_facts(seed, language=language)
        pages = render.scanned_pages(
            render.as_pdf(facts, render.fonts()[0], ruled=seed % 4 == 0), "office", seed
        )
        text = "".join(pytesseract.image_to_string(page, lang=model) for page in pages)
        name = f"{seed}-{language}-read-as-{model}"
        save(folder, name, "txt", text.encode(), facts)
        if seed in GARBLED:
            (folder / f"{name}.json").write_text('{"status": "needs_review"}\n')


if __name__ == "__main__":
    for name, make in (("formats", formats), ("ocr", tesseract_text)):
        (FIXTURES / name).mkdir(parents=True, exist_ok=True)
        make(FIXTURES / name)

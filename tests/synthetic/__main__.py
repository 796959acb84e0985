"""Writes notices with their answers: python -m tests.synthetic FOLDER --count 20 --forms pdf fax"""

import argparse
import json
import random
from pathlib import Path

from tests.synthetic import render
from tests.synthetic.facts import random_facts

FORMS = ("txt", "html", "pdf", *render.GRADES)


def write(folder, seed, form, fixed=None):
    facts = random_facts(seed, **fixed or {})
    rng = random.Random(f"look {seed}")
    name = f"{seed}-{facts.language}"
    if form in ("txt", "html"):
        suffix, data = form, (render.as_text if form == "txt" else render.as_html)(facts).encode()
    else:
        font = rng.choice(render.fonts())
        # Serif faces and Carlito are small for their size, and documents set them a point larger.
        size = 10 if "Sans" in font or "DejaVu" in font else 11
        suffix, data = "pdf", render.as_pdf(facts, font, ruled=rng.random() < 0.7, size=size)
        if form != "pdf":
            suffix, data = f"{form}.pdf", render.as_scan(data, form, seed)
    (folder / f"{name}.{suffix}").write_bytes(data)
    (folder / f"{name}.json").write_text(
        json.dumps(facts.answer(), indent=1, ensure_ascii=False) + "\n", encoding="utf-8"
    )
    return folder / f"{name}.{suffix}"


if __name__ == "__main__":
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("folder", type=Path)
    cli.add_argument("--count", type=int, default=12)
    cli.add_argument("--seed", type=int, default=0, help="the first seed; each notice takes the next")
    cli.add_argument("--forms", nargs="+", choices=FORMS, default=FORMS)
    args = cli.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for number in range(args.count):
        write(args.folder, args.seed + number, args.forms[number % len(args.forms)])

"""The second recogniser: PP-OCR's model from the rapidocr package, which shares nothing with Tesseract.

The model is run directly. That gives a probability for each character, and rapidocr's own loader,
which can download models, is never called.
"""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from ingest.model.errors import UnreadableError
from ingest.read.document import Glyph
from ingest.read.ocr.clean import Pixels

_HEIGHT = 48
_MAX_WIDTH = 3200
_READINGS_KEPT = 64
# Elsewhere, a letter such as Ø would only be a misreading of a code or an amount.
_OF_ANY_TEXT = "äöüÄÖÜßéèàáçñóí€£"
_OF_A_NAME = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÄÅÆÇÈÉÊÍÑÓÔÖØÚÜ"


@cache
def _model() -> tuple[Any, list[str]]:
    import onnxruntime

    package = find_spec("rapidocr")
    paths = (
        sorted(Path(package.origin).parent.glob("models/*_rec_*.onnx")) if package and package.origin else []
    )
    if not paths:
        raise UnreadableError("no_ocr", "the second recogniser's model is missing; reinstall eurex-ingest")
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(paths[-1], options, providers=["CPUExecutionProvider"])
    alphabet = ["", *session.get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    return session, alphabet


@cache
def _letters(beyond_ascii: str) -> dict[int, str]:
    return {index: own for index, own in enumerate(_model()[1]) if own.isascii() or own in beyond_ascii}


@lru_cache(_READINGS_KEPT)
def _steps(pixels: bytes, width: int) -> dict[str, Pixels]:
    """By alphabet, each letter's probability at each step. A name's cell is asked for under both."""
    session = _model()[0]
    scaled = np.frombuffer(pixels, np.uint8).reshape(1, 1, _HEIGHT, width).astype(np.float32) / 127.5 - 1
    steps = session.run(None, {session.get_inputs()[0].name: np.repeat(scaled, 3, axis=1)})[0][0]
    return {letters: steps[:, list(_letters(letters))] for letters in (_OF_ANY_TEXT, _OF_A_NAME)}


def recognise(image: Pixels, stretch: float, as_name: bool = False) -> tuple[Glyph, ...]:
    letters = _OF_A_NAME if as_name else _OF_ANY_TEXT
    alphabet = list(_letters(letters).values())
    width = int(np.clip(image.shape[1] * stretch * _HEIGHT / image.shape[0], 32, _MAX_WIDTH))
    scaled = cv2.resize(image, (width, _HEIGHT), interpolation=cv2.INTER_CUBIC)
    steps = _steps(scaled.tobytes(), width)[letters]
    glyphs: list[Glyph] = []
    previous = 0
    # A letter may span several steps; the blank, at index 0, parts two letters.
    for step, best in zip(steps, steps.argmax(axis=1).tolist(), strict=True):
        if best:
            # Its share among the letters: the blank competes only with its position.
            glyph = Glyph(alphabet[best], float(step[best] / step[1:].sum()))
            if best != previous:
                glyphs.append(glyph)
            elif glyph.confidence > glyphs[-1].confidence:
                glyphs[-1] = glyph
        previous = best
    return tuple(glyphs)

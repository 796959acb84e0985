"""Tesseract, embedded (tesserocr) or as the system's program (pytesseract), behind one function."""

import os
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from ingest.model.errors import UnreadableError
from ingest.read import limits
from ingest.read.ocr.clean import Pixels

_MODELS = {"en": "eng", "de": "deu"}
_MODELS_VARIABLE = "TESSDATA_PREFIX"
_SINGLE_LINE, _RAW_LINE = 7, 13
# Word lists cost time, and bend codes towards words.
_SETTINGS = dict.fromkeys(("tessedit_do_invert", "load_system_dawg", "load_freq_dawg"), "0")
_LOCK = threading.Lock()
_IDLE: dict[str, list[Any]] = {model: [] for model in _MODELS.values()}
# Tesseract's own threads slow it down, and more so beside other workers.
os.environ.setdefault("OMP_THREAD_LIMIT", "1")


class Word(NamedTuple):
    text: str
    left: int
    right: int
    confidence: float


def read_lines(
    images: Sequence[Pixels], language: str, backend: str, deadline: limits.Deadline, raw: bool
) -> list[list[Word]]:
    """The words of each image, which holds one line. `raw` spares Tesseract the search for that line."""
    mode = _RAW_LINE if raw else _SINGLE_LINE
    if not images:
        return []
    if backend == "system" or (backend == "auto" and not find_spec("tesserocr")):
        return _with_system(images, _MODELS[language], mode, deadline)
    with _engine(_MODELS[language]) as engine:
        return [_with_embedded(image, engine, mode, deadline) for image in images]


@cache
def _model_folder(model: str) -> str:
    files = metadata.files(f"tessdata.fast-{model}") or ()
    return str(
        next(
            Path(str(file.locate())).resolve().parent for file in files if file.name == f"{model}.traineddata"
        )
    )


@contextmanager
def _engine(model: str) -> Iterator[Any]:
    """An engine serves one thread at a time, and takes long to make."""
    try:
        engine = _IDLE[model].pop()
    except IndexError:
        engine = _new_engine(model)
    try:
        yield engine
    finally:
        _IDLE[model].append(engine)


def _new_engine(model: str) -> Any:
    try:
        import tesserocr
    except ImportError as error:
        raise UnreadableError(
            "no_ocr", "embedded OCR is not installed; install Tesseract and use --ocr system"
        ) from error
    return tesserocr.PyTessBaseAPI(
        path=_model_folder(model),
        lang=model,
        variables={**_SETTINGS, "debug_file": os.devnull},
    )


def _with_embedded(image: Pixels, engine: Any, mode: int, deadline: limits.Deadline) -> list[Word]:
    engine.SetPageSegMode(mode)
    height, width = image.shape
    engine.SetImageBytes(image.tobytes(), width, height, 1, width)
    if not engine.Recognize(int(1000 * deadline.remaining()) + 1):
        deadline.remaining()
        return []
    return [word for _, word in _words(engine.GetTSVText(0))]


@contextmanager
def _packaged_models(model: str) -> Iterator[None]:
    """So both back ends read alike. On Windows, pytesseract would keep the quotes around an option's path."""
    with _LOCK:
        before = os.environ.get(_MODELS_VARIABLE)
        os.environ[_MODELS_VARIABLE] = _model_folder(model)
        try:
            yield
        finally:
            del os.environ[_MODELS_VARIABLE]
            os.environ.update({_MODELS_VARIABLE: before} if before else {})


def _with_system(
    images: Sequence[Pixels], model: str, mode: int, deadline: limits.Deadline
) -> list[list[Word]]:
    import pytesseract
    from PIL import Image

    first, *rest = (Image.fromarray(image) for image in images)
    options = f"--psm {mode}" + "".join(f" -c {name}={value}" for name, value in _SETTINGS.items())
    with tempfile.TemporaryDirectory() as folder, _packaged_models(model):
        path = Path(folder, "lines.tif")
        first.save(path, save_all=True, append_images=rest)
        try:
            table = pytesseract.image_to_data(
                str(path), lang=model, config=options, timeout=deadline.remaining()
            )
        except pytesseract.TesseractNotFoundError as error:
            raise UnreadableError(
                "no_ocr", "the tesseract program is not on the PATH; install it, or use --ocr embedded"
            ) from error
        except RuntimeError as error:
            deadline.remaining()
            raise UnreadableError(
                "no_ocr", f"the tesseract program failed ({error}); try --ocr embedded"
            ) from error
    lines: list[list[Word]] = [[] for _ in images]
    for page, word in _words(table):
        lines[page - 1].append(word)
    return lines


def _words(table: str) -> list[tuple[int, Word]]:
    """Tesseract's TSV output: level 5 is a word."""
    rows = (row.split("\t") for row in table.splitlines())
    return [
        (int(r[1]), Word(r[11].strip(), int(r[6]), int(r[6]) + int(r[8]), float(r[10])))
        for r in rows
        if r[0] == "5" and r[11].strip()
    ]

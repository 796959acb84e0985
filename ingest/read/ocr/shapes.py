"""Measures single letters, for what both recognisers guess from context and a code gives no context for."""

import cv2
import numpy as np

from ingest.read.document import Shape
from ingest.read.ocr.clean import Pixels

# Width over height. In text faces a zero is at most 0.7 wide, and an O at least 0.85.
_ZERO_WIDTH, _O_WIDTH = 0.74, 0.82
# How much further the top reaches left than right, over the height: the flag of a 1.
_NO_FLAG, _FLAG = 0.07, 0.13
_BLOT_THICKNESS = 1.75
_SCALE = 3


def measure(image: Pixels) -> list[Shape]:
    """The letters of a word from left to right, without its punctuation."""
    large = cv2.resize(image, None, fx=_SCALE, fy=_SCALE, interpolation=cv2.INTER_CUBIC)
    ink = (large < 140).astype(np.uint8)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
    if count < 2:
        return []
    depth = cv2.distanceTransform(ink, cv2.DIST_L2, 3)
    tallest = stats[1:, cv2.CC_STAT_HEIGHT].max()
    letters = sorted(
        (x, y, w, h, label)
        for label, (x, y, w, h, _) in enumerate(stats.tolist())
        if label and h > 0.58 * tallest
    )
    masks = [labels[y : y + h, x : x + w] == label for x, y, w, h, label in letters]
    thickness = [
        float(depth[y : y + h, x : x + w][mask].max())
        for (x, y, w, h, _), mask in zip(letters, masks, strict=True)
    ]
    usual = float(np.median(thickness))
    return [
        Shape(_oval(mask) + _stroke(mask), thick > _BLOT_THICKNESS * usual and thick > 0.17 * len(mask))
        for mask, thick in zip(masks, thickness, strict=True)
    ]


def _oval(mask: Pixels) -> str:
    width = mask.shape[1] / mask.shape[0]
    return "0" if width <= _ZERO_WIDTH else "O" if width >= _O_WIDTH else ""


def _stroke(mask: Pixels) -> str:
    height = len(mask)
    stem = np.flatnonzero(mask[int(0.55 * height) : int(0.75 * height)].mean(axis=0) > 0.5)
    top = np.flatnonzero(mask[: int(0.42 * height)].any(axis=0))
    if not len(stem) or stem[-1] - stem[0] > 0.35 * height:
        return ""
    flag = ((stem[0] - top[0]) - (top[-1] - stem[-1])) / height
    return "1" if flag >= _FLAG else "I" if abs(flag) <= _NO_FLAG else ""

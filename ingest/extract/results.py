"""The block of figures that Eurex publishes after an adjustment, read line by line."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any

from ingest.extract.candidates import decimal_of
from ingest.extract.codes import Code, code_list, find_codes
from ingest.extract.draft import Draft
from ingest.extract.grammar import NUMBER
from ingest.extract.lexicon import Cue
from ingest.extract.names import name_at, same_company
from ingest.extract.products import Mention, type_by_cue, type_by_heading
from ingest.extract.text import Span, Text
from ingest.model.result import Equalization, Figure, Result

_ARROW = r"(?:[-–=]{1,3} ?>)"
_NUMBER = re.compile(rf"(?<![\w.,])(?<![A-Za-z]-){NUMBER}(?![^\W_p])")
_STRIKE = re.compile(
    rf"(?<![\w.,])({NUMBER})\s{{1,9}}(\d\d?)\s{{0,9}}{_ARROW}\s{{0,9}}({NUMBER})\s{{1,9}}(\d\d?)(?![\d.,])"
)
_PRICE = re.compile(rf"[:\s]{{0,12}}({NUMBER})\s{{0,12}}{_ARROW}\s{{0,12}}({NUMBER})")
_PAYMENT = re.compile(
    rf"\s{{1,9}}({NUMBER})\s{{0,9}}(C|P)(?:all|ut)?\s{{0,9}}=\s{{0,9}}(?:[A-Za-z]{{3}} )?(-?)({NUMBER})"
)
_VERSION = re.compile(r"(?i)\bversion:? ?(\d\d?)(?![\d.,])")
_HAS_ARROW = re.compile(_ARROW)
_FACTOR = re.compile(
    r"(?:[\s:=]|\b(?:of|is|von|beträgt|ist|lautet)\b){1,12}(\d{1,4}[.,]\d{1,10})(?![\d]|[.,]\d| ?[/*x%])"
)
_FUTURES = ("future", "any_future", "dividend_future", "tracking_future", "total_return_future")
_MAX_LINE_LENGTH = 2000


class ResultReader:
    """`spans` are the lines that were read as results, which the reading of terms must pass over."""

    def __init__(self, text: Text, start: int, company: str | None, draft: Draft) -> None:
        self.text, self.company, self.draft = text, company, draft
        self.spans: list[Span] = []
        self.mentions: list[Mention] = []
        self._values: dict[str, Any] = {}
        self._lists: dict[str, list[Any]] = {
            "figures": [],
            "equalization": [],
            "unadjusted": [],
            "unread": [],
        }
        self._factors: dict[str, Decimal] = {}
        self._section: str | None = None
        self._mode: str | None = None
        self._codes: list[Code] = []
        opening = self._opening(start)
        for line in self._lines(opening) if opening is not None else ():
            if self._read_line(line):
                self.spans.append(line)
                text.end_sentence_at(line.start)
                text.end_sentence_at(line.end)
        self._factor_in_prose(start)
        self._unadjusted(start)

    def result(self) -> Result | None:
        if not (self._values or self._lists["figures"] or self._lists["equalization"]):
            return None
        return Result.model_validate({**self._values, **self._lists, "product_factors": self._factors})

    def _opening(self, start: int) -> int | None:
        text = self.text
        for cue in text.cues("result", start):
            line = text.line(cue.start)
            rest = text.body[cue.end : min(line.end, cue.end + 80)]
            if (
                cue.tag == "heading"
                and text.body[cue.start].isalpha()
                and (rest.startswith(":") or (line.start == cue.start and not rest.strip()))
            ):
                return cue.start
            is_label = line.start == cue.start or rest.startswith(":")
            has_value = (
                _FACTOR.match(text.body, cue.end)
                if cue.tag == "r_factor"
                else cue.tag == "close"
                and line.start == cue.start
                and line.end - line.start < 90
                and re.search(r"\d[.,]\d+(?: \w{3,5})?$", rest)
            )
            if is_label and has_value and not rest.endswith("."):
                return cue.start
        return None

    def _lines(self, start: int) -> Iterator[Span]:
        """A label after a figure starts a line of its own, for pages that lost their line breaks."""
        text = self.text
        for line in re.compile(r"\S[^\n]*").finditer(text.body, start):
            inner = [
                cue.start
                for cue in text.cues("result", line.start() + 1, line.end())
                if re.search(
                    r"(?:[.,]\d+(?: [A-Z]\w\w)?|\d \d|(?i:results?):)\s+$",
                    text.body[max(0, cue.start - 20) : cue.start],
                )
            ]
            yield from (Span(*pair) for pair in pairwise([line.start(), *inner, line.end()]))

    def _read_line(self, line: Span) -> bool:
        text = self.text
        written = text.body[line.start : line.end].rstrip()
        cues = text.cues("result", *line)
        label = cues[0] if cues and text.words_between(line.start, cues[0].start) <= 6 else None
        has_arrow = bool(_HAS_ARROW.search(written))
        is_sentence = len(written.split()) > 9 and (written.endswith(".") or len(written) > 110)
        if is_sentence and not has_arrow and "=" not in written:
            return False
        if label and label.tag in ("close", "r_factor", "fx") and not has_arrow:
            self._mode = None
            return self._single_value(label, line)
        heading = text.cue_after("product", line.start)
        codes = [code for code in find_codes(text, *line) if not self._is_name(code)]
        if heading and heading.tag != "any" and not text.without([heading, *codes], *line).strip(" :(),/\t"):
            self._section, self._codes, self._mode = heading.tag, codes, None
            self._mention(codes)
            return True
        if text.tagged("code.no_interest", *line) and not has_arrow:
            return False
        if label and label.tag != "heading":
            starts_block = label.tag != "size" or not _VERSION.search(text.body, line.start, label.start)
            if (
                codes
                or (starts_block and label.tag != self._mode and not self._section)
                or label.tag == "price"
            ):
                self._codes = codes
            self._mode = label.tag
            if label.tag == "strike":
                self._mention(codes, "option")
        if self._rows(line, codes) or self._size(line, codes) or label:
            return True
        if any(map(str.isdigit, written)) and (
            has_arrow
            or "=" in written
            or (len(written.split()) < 7 and re.search(r"(?<![.\d])\d+[.,]\d{4}", written))
        ):
            self._lists["unread"].append(text.quote(line)[:200])
            return True
        return False

    def _is_name(self, code: Code) -> bool:
        name = name_at(self.text, code.start)
        return bool(name and name.has_legal_form)

    def _mention(self, codes: list[Code], tag: str | None = None) -> None:
        self.mentions += [
            Mention(code, type_by_cue(tag or self._section, code.value), "result.product") for code in codes
        ]

    def _single_value(self, label: Cue, line: Span) -> bool:
        text = self.text
        end = line.end
        if not re.search(r"\d", text.body[label.end : end]) and (
            below := re.compile(rf"\s{{1,3}}(?:\w{{3}} )?{NUMBER}(?: \w{{3,5}})?(?=\n|$)").match(
                text.body, end
            )
        ):
            end = below.end()
            self.spans.append(Span(line.end, end))
        numbers = list(_NUMBER.finditer(text.body, label.end, end))
        value = decimal_of(numbers[-1][0]) if numbers else None
        if not value:
            return False
        number, name = numbers[-1], label.tag
        if name == "r_factor":
            codes = find_codes(text, label.end, number.start())
            self._mention(codes)
            if codes and self._values.get(name, value) != value:
                self._factors |= {code.value: value for code in codes}
                return True
        elif name == "close":
            if text.tagged("context.basket", *line):
                return True
            name = self._whose_close(label, number.start())
            unit = text.grammar.currency_before.search(
                text.body, label.end, number.start()
            ) or text.grammar.currency_after.match(text.body, number.end())
            if unit and (name == "close" or "currency" not in self._values):
                self._values["currency"] = text.grammar.currencies[" ".join(unit[1].split())]
        if self._values.setdefault(name, value) != value:
            self.draft.doubt(
                "result",
                f"result.{name}",
                f"the result gives more than one {name.replace('_', ' ')}",
                [self._values[name], value],
            )
        self.draft.cite(f"result.{name}", Span(*number.span()), f"result.{label.tag}")
        return True

    def _whose_close(self, label: Cue, end: int) -> str:
        name = name_at(
            self.text, label.end + (self.text.quote(Span(label.end, label.end + 4)) == "of") * 3, end
        )
        if (
            not name
            or not self.company
            or same_company(name.value, self.company, self.text.grammar.legal_forms)
        ):
            return "close"
        is_ticker = name.value.isupper() and name.value[0] == self.company[0] and "close" not in self._values
        return "close" if is_ticker else "other_close"

    def _rows(self, line: Span, codes: list[Code]) -> bool:
        """Strikes, settlement prices and equalization payments, several to a line."""
        text, figures = self.text, self._lists["figures"]
        count = len(figures) + len(self._lists["equalization"])
        listed = self._codes
        for expiry in text.grammar.expiry.finditer(text.body, *line):
            own = [code for code in codes if code.end <= expiry.start()]
            own = [
                code for code in own if not re.search(r"[>=]", text.body[code.end : expiry.start()])
            ] or own[-1:]
            products = tuple(code.value for code in own or listed)
            if price := _PRICE.match(text.body, expiry.end(), line.end):
                old, new = decimal_of(price[1]), decimal_of(price[2])
                if old is not None and new is not None:
                    figures.append(
                        Figure(
                            name="settlement_price",
                            products=products,
                            type="future",
                            expiry=expiry[0],
                            old=old,
                            new=new,
                        )
                    )
                    # Headings get pasted from other pages, so a row's own code goes first.
                    self._mention(own or listed)
            elif payment := _PAYMENT.match(text.body, expiry.end(), line.end):
                strike, amount = decimal_of(payment[1]), decimal_of(payment[4])
                if strike is not None and amount is not None:
                    row = {
                        "expiry": expiry[0],
                        "strike": strike,
                        "call_put": payment[2],
                        "amount": amount.copy_negate() if payment[3] else amount,
                    }
                    self._lists["equalization"].append(
                        Equalization.model_validate({**row, "product": products[0] if products else None})
                    )
                    self._mention(own, "option")
        for pair in _STRIKE.finditer(text.body, *line) if not _VERSION.search(text.body, *line) else ():
            old, new = decimal_of(pair[1]), decimal_of(pair[3])
            if old is not None and new is not None:
                products = tuple(code.value for code in listed) if self._mode == "strike" else ()
                figures.append(
                    Figure(
                        name="strike",
                        products=products,
                        type="option",
                        old=old,
                        new=new,
                        old_version=int(pair[2]),
                        new_version=int(pair[4]),
                    )
                )
        return len(figures) + len(self._lists["equalization"]) > count

    def _size(self, line: Span, codes: list[Code]) -> bool:
        text = self.text
        if self._mode != "size" or line.end - line.start > _MAX_LINE_LENGTH:
            return False
        versions = list(_VERSION.finditer(text.body, *line))
        rest = text.without([*codes, *(Span(*version.span()) for version in versions)], *line)
        numbers = [value for found in _NUMBER.finditer(rest) if (value := decimal_of(found[0]))]
        has_arrow = bool(_HAS_ARROW.search(rest))
        is_labelled = bool(text.tagged("result.size", *line))
        unlabelled = text.without([*text.cues("result", *line), *text.cues("product", *line)], *line)
        is_terse = (
            len(re.findall(r"\b(?!(?i:version|current|adjusted))\w*[a-z]{2}", unlabelled)) <= 3 * is_labelled
        )
        is_size = len(numbers) == 1 + has_arrow and (has_arrow or (is_terse and not re.match(r"\d\. ", rest)))
        if (is_labelled and is_terse) or is_size:
            self._mention(codes)
        if not is_size:
            return False
        kind = (
            "lepo"
            if "LEPO" in rest
            else "future"
            if self._section in _FUTURES
            else "option"
            if self._section
            else None
        )
        figure = {
            "products": tuple(code.value for code in codes or self._codes),
            "old": numbers[0] if has_arrow else None,
            "old_version": int(versions[0][1]) if versions else None,
            "new_version": int(versions[1][1]) if len(versions) > 1 else None,
        }
        self._lists["figures"].append(
            Figure.model_validate({"name": "contract_size", "type": kind, "new": numbers[-1], **figure})
        )
        return True

    def _factor_in_prose(self, start: int) -> None:
        for cue in self.text.tagged("result.r_factor", start)[:50] if "r_factor" not in self._values else ():
            found = _FACTOR.match(self.text.body, cue.end)
            if found and (value := decimal_of(found[1])) and not re.match(r"\n+\d\.\d?\s", found[0] + " "):
                self._values["r_factor"] = value
                self.draft.cite("result.r_factor", Span(*found.span(1)), "result.r_factor")
                return

    def _unadjusted(self, start: int) -> None:
        """The codes in a statement, not a condition, that products have no open interest."""
        text = self.text
        for cue in text.tagged("code.no_interest", start)[:50]:
            sentence, line = text.sentence(cue.start), text.line(cue.start)
            if any(
                other.tag in ("hypothetical", "basket")
                for other in text.cues("context", *sentence)
                if other.start != cue.start
            ):
                continue
            before = [
                code
                for code in find_codes(text, max(sentence.start, line.start if self.spans else 0), cue.start)
                if not self._is_name(code)
            ]
            behind = re.compile(r"(?:[\s:(]|\b(?:in|for|für|bei|on)\b){0,8}").match(text.body, cue.end)
            codes = code_list(text, behind.end(), sentence.end) if behind else []
            codes = codes or before or find_codes(text, cue.end, sentence.end)
            known = {mention.code.value for mention in self.mentions}
            codes = [
                code
                for code in codes
                if not (
                    self.company
                    and code.value in self.company.split()
                    and code.value not in known
                    and len(codes) > 1
                )
            ]
            self._lists["unadjusted"] += [
                code.value for code in codes if code.value not in self._lists["unadjusted"]
            ]
            self.mentions += [
                Mention(code, type_by_heading(text, code), "result.unadjusted") for code in codes
            ]

"""An imprint that was typed whole into one subfield, with its ISBD signs."""

from __future__ import annotations

import re

from formats.draft import Draft
from formats.marc.record import MarcField

_BEFORE_DATE = re.compile(r"(?<=,) +(?=[\[c©. ]{0,4}[12]\d[\d-]{2}[\d\W]*$)")
_BEFORE_PUBLISHER = re.compile(r"(?<= :) +|(?<=\w\w:) +")


def split_imprint(field: MarcField, draft: Draft) -> None:
    typed = field.subfields.copy()
    if [code for code, _ in typed] in (["a"], ["a", "c"]):
        place, *publishers = _BEFORE_PUBLISHER.split(typed[0][1])
        field.subfields[:1] = [("a", place), *(("b", name) for name in publishers)]
    code, last = field.subfields[-1]
    if code in "ab" and not field.get("c") and len(parts := _BEFORE_DATE.split(last, maxsplit=1)) > 1:
        field.subfields[-1:] = [(code, parts[0]), ("c", parts[1])]
    if field.subfields != typed and not draft.infers("imprint-split", field.tag, typed[0][1], str(field)[3:]):
        field.subfields = typed

"""The title statement and the other titles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from formats.data.tables import code_key
from formats.description.work import Entry, gather, pieces_of, tag_of, text_of
from formats.draft import Draft
from formats.marc import isbd
from formats.marc.record import Subfields
from formats.pieces import Piece
from formats.profiles.roles import MAIN
from formats.text import words
from formats.text.articles import languages_with_article, non_filing
from formats.text.personal_names import role_codes
from formats.text.repairs import slashes_to_brackets

TITLES_PROPER = ("title", "foreign-title")  # the elements that can give a 245, the better first
_SLASHES = (re.compile(r" / "), re.compile(r" /|/ "), re.compile(r"\.--|(?<=[a-z)])/(?=[A-Z]\. )"))
# Two capitalised words, perhaps after the word for a role: not "TCP / IP para todos".
_LIKE_NAMES = re.compile(r"[/ ]*[A-ZÁÉÍÓÚÑ][^:]{0,40}?[ .][A-ZÁÉÍÓÚÑ]")
# Not the signs of a scale, a time or a formula: 1 : 500, E = mc2.
_OTHER_TITLE = re.compile(r"(?:(?<=\S)(?<!\d) ?: |(?<=\d) ?: (?!\d)|(?<=\S\S)(?<!\s\S) = (?=\S\S|\w \w\w))(?=\S)")
_MARKED_ARTICLE = re.compile(r"(?:\^.)?<(?P<word>\w{1,5}'?) ?>")
_BLANK_BEFORE_STOP = re.compile(r"(?<=[^\W\d]{2}) (?=\. [^\W\d]{2})")
_QUALIFIED = re.compile(r"([^()]+) (\([^()]+\))")
_NEXT_STATEMENT = re.compile(r"\s*\.?\s*--\s*| : |\s*; ")
_LABEL = re.compile(r"(?:^|(?<=; ))([^\W\d]+) : ")  # Textos : Ana Paz
_UNTIDY_STATEMENT = re.compile(r"/|--|\.,| : |\S; |et\. ")
_NAME_ELEMENTS = ("person", "body", "meeting", "main-person", "main-body", "added-person", "added-body")
_PART_DESIGNATION = re.compile(
    rf"(?P<number>{words.expression('part')} ?(?:\d{{1,2}}|[IVX]{{1,5}}))(?:[\s.,:-]+(?P<name>.*))?"
)


@dataclass(slots=True)
class Title:
    main: str
    subtitle: str = ""
    responsibility: str = ""
    number: str = ""
    name: str = ""
    has_subtitle_first: bool = False  # it is that of the whole work, and not of the part
    pieces: list[Piece] = field(default_factory=list)


def _read_title(entry: Entry) -> Title:
    title = Title(text_of(entry, MAIN, " ; "), pieces=pieces_of(entry))
    title.responsibility = text_of(entry, "responsibility", " ; ")
    if "subtitle" in entry or "number" in entry or "name" in entry:
        title.subtitle = text_of(entry, "subtitle", " : ")
        title.number, title.name = text_of(entry, "number", ". "), text_of(entry, "name", ". ")
    # A title typed under the wrong letter is still the title.
    for part in ("subtitle", "name", "number", "responsibility"):
        if isbd.bare(title.main):
            break
        title.main = getattr(title, part)
        setattr(title, part, "")
    return title


def _names_an_author(draft: Draft, text: str) -> bool:
    entries = [entry for element in _NAME_ELEMENTS for entry in draft.work.all(element)]
    known = {
        code_key(word)
        for entry in entries
        for word in re.findall(r"\w{3,}", text_of(entry) or text_of(entry, "heading"))
    }
    return any(code_key(word) in known - words.listed("joining") for word in re.findall(r"\w{3,}", text))


def _split_responsibility(draft: Draft, title: Title, tag: str) -> None:
    """``Title / Author`` typed into one subfield. A slash alone proves nothing, so the record has to bear it out."""
    for slash in _SLASHES:
        for part in ("subtitle", "main"):
            text = getattr(title, part)
            if not (found := slash.search(text)):
                continue
            before, after = text[: found.start()], text[found.end() :].strip()
            by_form = slash is not _SLASHES[1] and draft.work.level == "monograph" and _LIKE_NAMES.match(after)
            in_brackets = slash is _SLASHES[1] and slashes_to_brackets(text).count("/") == 0
            if before.strip() and after and not in_brackets and (by_form or _names_an_author(draft, after)):
                setattr(title, part, before)
                title.responsibility = after
                draft.flag("responsibility-split", tag, text)
                return


def _split_other_titles(draft: Draft, title: Title, tag: str) -> None:
    """``Title : subtitle`` or ``Title = Parallel title`` typed into one subfield."""
    text = title.main
    for found in _OTHER_TITLE.finditer(text):
        before, after = text[: found.start()], text[found.end() :]
        is_supplied = text[0] == "[" and text.find("]") == len(text) - 1  # the whole title is the cataloguer's
        is_enclosed = before.count("(") > before.count(")") or before.count("[") - is_supplied > before.count("]")
        if is_enclosed or before.count('"') % 2 or (title.subtitle and found[0] == ": "):
            continue
        if draft.infers("title-split", tag, text, "245 $b"):
            rest = isbd.run_on([("", after), (" =" if title.subtitle.startswith("=") else " :", title.subtitle)])
            title.main, title.subtitle = before, f"= {rest}" if "=" in found[0] else rest
            title.has_subtitle_first = True
        return


def _tidy(draft: Draft, title: Title, entry: Entry) -> None:
    if "/" in title.main or "/" in title.subtitle:
        if not title.responsibility:
            _split_responsibility(draft, title, tag_of(entry))
        title.main, title.subtitle = slashes_to_brackets(title.main), slashes_to_brackets(title.subtitle)
    if ":" in title.main or "=" in title.main:
        _split_other_titles(draft, title, tag_of(entry))
    if " . " in title.main:
        title.main = _BLANK_BEFORE_STOP.sub("", title.main)
    if title.responsibility:
        title.responsibility = _tidy_statements(title.responsibility)
    if title.subtitle and not title.number and (found := _PART_DESIGNATION.fullmatch(title.subtitle)):
        title.number, title.name, title.subtitle = found["number"], _capitalised(found["name"] or ""), ""


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _tidy_statements(text: str) -> str:
    if not _UNTIDY_STATEMENT.search(text):
        return text
    statements: list[str] = []
    for statement in _NEXT_STATEMENT.split(_LABEL.sub(r"\1: ", text)):
        # A bracket that opens a statement may hold brackets of its own, and is often left open.
        inner = slashes_to_brackets(statement.strip().rstrip(".") if statement.rstrip().endswith("/.") else statement)
        if statement.startswith("/"):
            inner = slashes_to_brackets(statement[1:].lstrip()).rstrip(" /.")
            inner = f"[{inner.replace('[', '').replace(']', '')}]" if inner else ""
        inner = re.sub(r"(?<=\w{3})\.,", ",", re.sub(r"\bet\. ?al\b", "et al", inner))
        if statements and role_codes(statements[-1]):
            stop = "." if f"{statements[-1]}." in text else ""
            statements[-1] += f"{stop} {inner}"  # a role awaits its name
        else:
            statements.append(inner)
    return " ; ".join(filter(None, statements))


def _parts(title: Title) -> list[tuple[str, str, str]]:
    if not (title.subtitle or title.number or title.name):
        return [("a", "", title.main)]
    parallel = title.main.rstrip().endswith("=") or title.subtitle.startswith("=")
    main, subtitle = ("a", "", title.main), ("b", " =" if parallel else " :", title.subtitle)
    if not title.number and not title.name:
        return [main, subtitle]
    number = _capitalised(title.number) if _PART_DESIGNATION.match(title.number) else title.number
    part = [("n", ".", number), ("p", "," if title.number else ".", title.name)]
    return [main, subtitle, *part] if title.has_subtitle_first else [main, *part, subtitle]


def add_titles(draft: Draft) -> None:
    work = draft.work
    entries, foreign = (_with_text(draft, element) for element in TITLES_PROPER)
    known = draft.profile.settings.title_language if entries else ""
    if not entries and foreign:
        entries.append(foreign.pop(0))
    if len(entries) > 1:
        entries = _with_loose_parts(entries)
    if entries:
        title = _read_title(entries[0])
        _tidy(draft, title, entries[0])
        if entries[0].keys() == {"responsibility"}:
            draft.flag("title-from-responsibility", tag_of(entries[0]), title.main)
    else:
        title = _supplied_title(draft)
    if len(entries) > 1:
        _add_repeated_titles(draft, entries, title)
    for entry in foreign + _with_text(draft, "variant-title"):
        _add_other_title(draft, entry, title, "3 ")
    if "translated-title" in work.entries:
        _add_translated_titles(draft, title)
    qualifiers = [piece for entry in entries for piece in entry.get("qualifier", ())]
    if entries and "qualifier" in entries[0] and not draft.has_main_entry:
        # A qualifier tells the serial from others of the same title, which is what a uniform title is for.
        unique = f"{isbd.bare(title.main)} {isbd.parenthesised(text_of(entries[0], 'qualifier'))}"
        draft.add("130", f"{non_filing(unique, draft.languages)} ", [("a", unique)], entries[0]["qualifier"])
        draft.has_main_entry = True
        del qualifiers[: len(entries[0]["qualifier"])]
    _add_statement(draft, title, _title_languages(draft, entries[0], known) if entries else draft.languages)
    for piece in qualifiers:
        draft.add("500", "  ", [("a", isbd.sentence(f"{draft.phrase('title-qualifier')}: {piece.text}"))], [piece])
    if "= " in title.subtitle and not any(other.indicators == "31" for other in draft.fields):
        for parallel in f" {title.subtitle}".split(" = ")[1:]:
            filed = without_article(_capitalised(parallel.partition(" : ")[0]), [])
            draft.add("246", "31", isbd.punctuate([("a", "", filed)], final=None))
    if "short-title" in work.entries or "key-title" in work.entries:
        _add_serial_titles(draft)


def _supplied_title(draft: Draft) -> Title:
    draft.flag("title-missing", draft.profile.tag_of("title"))
    key_title = next((piece.text for piece in draft.work.values("key-title")), "")
    return Title(isbd.bare(key_title) or draft.phrase("untitled"))


def _add_repeated_titles(draft: Draft, entries: list[Entry], title: Title) -> None:
    for entry in entries[1:]:
        is_parallel = (title.subtitle or title.main).endswith("=") or text_of(entry).startswith("=")
        is_known_parallel = draft.profile.settings.repeats_parallel_titles and tag_of(entry) == tag_of(entries[0])
        other = _add_other_title(draft, entry, title, "31" if is_parallel or is_known_parallel else "")
        if is_parallel:
            statement = isbd.run_on([("", other.main), (" :", other.subtitle)])
            title.subtitle = f"{isbd.bare(title.subtitle)} = {statement}".lstrip()


def _with_text(draft: Draft, element: str) -> list[Entry]:
    entries = []
    for entry in draft.work.all(element):
        for part in entry:
            if part != "qualifier" and isbd.bare(entry[part][0].text):
                entries.append(entry)
                break
    return entries


def _with_loose_parts(entries: list[Entry]) -> list[Entry]:
    """A subtitle or a statement of responsibility in a field of its own is that of the first title."""
    titled = {tag_of(entry) for entry in entries if MAIN in entry}
    loose = [entry for entry in entries if tag_of(entry) not in titled]
    others = [entry for entry in entries if tag_of(entry) in titled]
    return [gather([*others[:1], *loose]), *others[1:]]


def _add_statement(draft: Draft, title: Title, languages: Sequence[str]) -> None:
    subfields = isbd.punctuate([*_parts(title), ("c", " /", title.responsibility)], final=".?!")
    if subfields[-1][0] == "c":
        subfields[-1] = ("c", isbd.close_initials(subfields[-1][1]))
    draft.add("245", f"{int(draft.has_main_entry)}{non_filing(subfields[0][1], languages)}", subfields, title.pieces)


def _title_languages(draft: Draft, entry: Entry, given: str) -> Sequence[str]:
    """Whose articles the title may start with. ``stated`` is the language of its field, if the format has one."""
    if MAIN not in entry:
        return draft.languages
    piece = entry[MAIN][0]
    if "<" in piece.stored and (marked := _MARKED_ARTICLE.match(piece.stored)):
        return languages_with_article(marked["word"]) or draft.languages
    if not given or draft.languages[:1] == [given]:
        return draft.languages
    # A long article shows a title typed into the wrong field. A short one may be a word of both languages.
    return draft.languages if non_filing(piece.text, draft.languages) > len("la ") else [given]


def _add_other_title(draft: Draft, entry: Entry, proper: Title, indicators: str) -> Title:
    tag = "740" if not indicators and draft.work.level == "analytic" else "246"
    title = _read_title(entry)
    _tidy(draft, title, entry)
    if title.responsibility and not proper.responsibility:
        proper.responsibility = title.responsibility
    if title.responsibility and title.responsibility == proper.responsibility:
        proper.pieces += title.pieces
    elif title.responsibility:
        note = isbd.run_on([("", title.main), (" /", title.responsibility)])
        draft.add("500", "  ", [("a", isbd.sentence(note))], title.pieces)
    parts = _parts(title)
    if tag == "740":
        subfields = isbd.punctuate([(code.replace("b", ""), sign, text) for code, sign, text in parts], final=".?!")
        draft.add(tag, f"{non_filing(isbd.bare(title.main), draft.languages)} ", subfields, title.pieces)
    else:
        is_foreign = indicators == "31" or any(entry is other for other in draft.work.all("foreign-title"))
        subfields = _as_filed(title, [] if is_foreign else draft.languages)
        draft.add_once(tag, indicators or "3 ", subfields, title.pieces)
    return title


def without_article(title: str, languages: Sequence[str]) -> str:
    """For a field that has no indicator to count it with."""
    skip = non_filing(title, languages)
    return _capitalised(title[skip:]) if skip and title[0].isalpha() and title[skip - 1] in " '’" else title


def _as_filed(title: Title, languages: Sequence[str]) -> Subfields:
    """The subfields of a 246."""
    filed = without_article(title.main, languages)
    article = title.main[: len(title.main) - len(filed)]
    for piece in title.pieces if article else ():
        piece.recode((piece.written_as or piece.text).removeprefix(article))
    return isbd.punctuate([("a", "", filed), *_parts(title)[1:]], final=None)


def _add_translated_titles(draft: Draft, proper: Title) -> None:
    """An indexer's translation is no title that the item bears, so its field says what it is."""
    for entry in _with_text(draft, "translated-title"):
        title = _read_title(entry)
        _tidy(draft, title, entry)
        if code_key(title.main + title.subtitle) == code_key(proper.main + proper.subtitle):
            proper.pieces += title.pieces
        else:
            draft.add_once("246", "1 ", [("i", draft.phrase("translated-title")), *_as_filed(title, [])], title.pieces)


def _ends_abbreviated(short: str, draft: Draft) -> bool:
    """Some formats drop a field's last full stop: ``Ann. surg``. MEDLINE's ``Ann Surg`` never had any."""
    last = short.rpartition(" ")[2]
    if not last.isalpha() or not ("." in short or last.islower()):
        return False
    whole = {
        code_key(word) for entry in draft.work.all("title") for part in entry for word in text_of(entry, part).split()
    }
    return code_key(last) not in whole and any(word.startswith(code_key(last)) for word in whole)


def _add_serial_titles(draft: Draft) -> None:
    for element, tag in (("short-title", "210"), ("key-title", "222")):
        for entry in draft.work.all(element):
            title, qualifier = text_of(entry), text_of(entry, "qualifier")
            if not qualifier and (found := _QUALIFIED.fullmatch(title)):
                title, qualifier = found.groups()
            if tag == "210" and _ends_abbreviated(title, draft):
                title += "."
            subfields: Subfields = [("a", title or qualifier)]
            if title and qualifier:
                subfields.append(("b", isbd.parenthesised(qualifier)))
            indicators = "0 " if tag == "210" else f" {non_filing(title, draft.languages)}"
            draft.add_once(tag, indicators, subfields, pieces_of(entry))

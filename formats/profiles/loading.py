"""Finding and reading profiles: the built-in ones, and a library's own that extends one."""

from __future__ import annotations

import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

from formats.profiles.compiler import FORMAT_VERSION, TOP_KEYS, compile_profile
from formats.profiles.mistakes import mistake, suggestion
from formats.profiles.model import LEVELS, CopyBase, Profile, Table
from isis.encoding import decode_text
from isis.files import find_file, read_script
from isis.messages import IsisError, Message

BUILT_IN = Path(__file__).parent / "built_in"
MAX_EXTENDS = 16
MAX_KEY_PARTS = 100
_KEY_PART = r"""[ \t]*(?:[\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')[ \t]*"""
_ENDLESS_KEY = re.compile(rf"(?:\.{_KEY_PART}){{{MAX_KEY_PARTS}}}")
# A finding shows what to add as one line, which TOML wants as two.
_HEADING_AND_KEY = re.compile(r"^[ \t]*\[fields\.\d+\](?=[ \t]+[\w\"])", re.MULTILINE)
_KEY_THAT_NEEDS_QUOTES = re.compile(r"""[ \t]*[\w.-]*(?:[^\x00-\x7f“”‘’]|[*+/]| \w)[^="']*=""", re.ASCII)


def built_in_names() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.toml"))


@cache
def built_in_file(name: str) -> tuple[str, Table]:
    """The built-in profile that one extends, if any, and what it says itself."""
    return _read(BUILT_IN / f"{name}.toml", MAX_EXTENDS)


@cache
def built_in_table(name: str) -> Table:
    base, own = built_in_file(name)
    return extended(built_in_table(base), own) if base else own


@cache
def part(name: str) -> Table:
    """Rules that several formats share."""
    path = BUILT_IN / "parts" / f"{name}.toml"
    return _normal(_parse(_text(path), path.name), path.name)


@cache
def built_in(name: str) -> Profile:
    return layered(name, {}, name)


def layered(base: str, own: Table, name: str, between: Table | None = None, origin: str = "") -> Profile:
    """A library's own rules on a built-in profile, or on none. ``between`` is what the data showed."""
    table = extended(extended(built_in_table(base) if base else {"fields": {}}, between or {}), own)
    if "copies" in table and "link" not in table["copies"]:
        table = table | {"copies": extended(part("abcd-copies")["copies"], table["copies"])}
    return replace(compile_profile(table, name, origin or name, base, own), between=between or {})


def table_of(profile: Profile) -> Table:
    """All that a profile says, as one file would have it."""
    base = built_in_table(profile.base) if profile.base else {"fields": {}}
    return extended(extended(base, profile.between), profile.own)


def amended(profile: Profile, table: Table) -> Profile:
    """With more rules from the data, which those of the library still overrule."""
    return layered(profile.base, profile.own, profile.name, extended(profile.between, table))


@cache
def abcd_copy_base() -> CopyBase:
    """The second database that any catalogue kept by ABCD may have."""
    copies = layered("", {"copies": {}}, "ABCD").copies
    assert copies
    return copies


def load_profile(name: str) -> Profile:
    """A built-in profile by its name, or a TOML file."""
    if name.lower() in built_in_names():
        return built_in(name.lower())
    path = _locate(name, Path())
    return layered(*_read(path, MAX_EXTENDS), path.name, origin=str(path))


def profile_from_text(text: str, name: str) -> Profile:
    """A profile that is in no file. It can only extend a built-in one."""
    return layered(*_resolve(_parse(text, name), name, None, MAX_EXTENDS), name)


def table_in_file(name: str) -> tuple[Path, Table]:
    """What one file says, with its "extends" not yet followed."""
    path = _locate(name, Path())
    return path, _normal(_parse(_text(path), str(path)), str(path))


def written_in(name: str) -> Table:
    """What a profile's own file says, unchecked. Nothing, for a built-in one."""
    return next((_parse(_text(path), str(path)) for path in profile_files(name)), {})


def profile_files(name: str) -> list[Path]:
    """The library's own files that make up a profile."""
    paths: list[Path] = []
    folder = Path()
    while name and name.lower() not in built_in_names() and len(paths) < MAX_EXTENDS:
        paths.append(_locate(name, folder))
        name, folder = str(_parse(_text(paths[-1]), str(paths[-1])).get("extends", "")), paths[-1].parent
    return paths


def _locate(name: str, folder: Path) -> Path:
    # Windows hides the end of a name, and Notepad adds one.
    found = (find_file(folder / (name + ending)) for ending in ("", ".toml", ".txt", ".toml.txt"))
    path = next((path for path in found if path and path.is_file()), None)
    if path is None:
        raise IsisError(
            "There is no profile “{name}”: it is neither a file nor one of {known}.{hint}",
            name=name,
            known=", ".join(built_in_names()),
            hint=suggestion(name, built_in_names()),
        )
    return path


def _text(path: Path) -> str:
    return decode_text(read_script(path)[0], "cp1252")


def _read(path: Path, depth: int) -> tuple[str, Table]:
    return _resolve(_parse(_text(path), str(path)), str(path), path.parent, depth)


def _parse(text: str, origin: str) -> Table:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        # tomllib takes memory by the square of a key's parts.
        if _ENDLESS_KEY.search(text):
            raise RecursionError
        return tomllib.loads(_HEADING_AND_KEY.sub("\\g<0>\n", text))
    except RecursionError:
        raise IsisError(
            "{path}: brackets are nested too deeply. Check that it is the right file.", path=origin
        ) from None
    except ValueError as error:
        found = re.search(r"at line (\d+), column \d+\)$", str(error))
        numbers = [
            n for n, line in enumerate(text.split("\n"), 1) for _ in range(2 if _HEADING_AND_KEY.match(line) else 1)
        ]
        number = numbers[int(found[1]) - 1] if found else len(text.rstrip().split("\n"))
        advice = Message('Write each setting as name = "value", with straight quotes.')
        line = text.split("\n")[number - 1]
        if "\xa0" in line:
            advice = Message("It has a no-break space, as text copied from a web page does. Type the line again.")
        elif _KEY_THAT_NEEDS_QUOTES.match(line):
            advice = Message('A name with accents, blanks or signs needs quotes too: "Depósito" = "DEP".')
        elif re.search(r"Unescaped '\\'|Invalid hex value|Unicode scalar", str(error)):
            advice = Message("Between double quotes a backslash is a code. Put that text between single quotes.")
        elif "twice" in str(error) or "overwrite" in str(error):
            advice = Message("It is there twice: put its lines together under one heading.")
        raise IsisError(
            "{path}, line {number}, is not valid TOML: {line}\n{advice}",
            path=origin,
            number=number,
            line=line.strip()[:200],
            advice=advice,
        ) from None


def _resolve(own: Table, origin: str, folder: Path | None, depth: int) -> tuple[str, Table]:
    """The built-in profile at the root of a chain of files, if any, and one table out of those files."""
    own = _normal(own, origin)
    parent = own.pop("extends", None)
    if parent is None:
        if "name" not in own:
            raise mistake(origin, "extends", Message('it is missing; start with extends = "bibun", or another format'))
        return "", own
    if not isinstance(parent, str) or depth == 0:
        raise mistake(
            origin, "extends", Message("it must name one other profile, which must not lead back to this one")
        )
    if parent.lower() in built_in_names():
        return parent.lower(), own
    if not (folder and parent and find_file(folder / parent)):
        reason = Message("there is no profile “{name}”", name=parent)
        raise mistake(origin, "extends", reason, suggestion(parent, built_in_names()))
    base, earlier = _read(_locate(parent, folder), depth - 1)
    return base, extended(earlier, own)


def _normal(own: Table, origin: str) -> Table:
    if own.get("format", FORMAT_VERSION) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        reason = Message("this isis2marc reads profiles of format {version}; update it", version=FORMAT_VERSION)
        raise mistake(origin, "format", reason)
    for key in own.keys() - TOP_KEYS:
        raise mistake(origin, key, Message("“{value}” is not known here", value=key), suggestion(key, TOP_KEYS))
    normal = {**own, "fields": _normal_fields(own.get("fields", {}), origin)}
    if "copies" in own:
        if not isinstance(own["copies"], dict):
            raise mistake(origin, "copies", Message("it must be a heading, such as [{key}]", key="copies"))
        normal["copies"] = {**own["copies"], "fields": _normal_fields(own["copies"].get("fields", {}), origin)}
    return normal


def extended(base: Table, own: Table) -> Table:
    """One profile's table on top of another's."""
    before = base.get("fields", {})
    fields = {tag: _extend(before.get(tag, {}), rule) for tag, rule in own.get("fields", {}).items()}
    return _merge(base, own) | {"fields": before | fields}


def _normal_fields(fields: object, origin: str) -> dict[str, Table]:
    """Tags without zeros or a "v", codes in lower case without "^", and ``24 = "note"`` as a table."""
    if not isinstance(fields, dict):
        raise mistake(origin, "fields", Message("it must be a heading, such as [{key}]", key="fields.24"))
    result: dict[str, Table] = {}
    for tag, rule in fields.items():
        if not re.fullmatch(r"[vV]?[0-9]{1,5}", tag):
            raise mistake(origin, f"fields.{tag}", Message("a tag must be a number, as in [fields.24]"))
        table = rule if isinstance(rule, dict) else {"all": rule}
        lowered = {key.lower().removeprefix("^"): value for key, value in table.items()}
        for level in LEVELS:
            if not isinstance(lowered.get(level, {}), dict):
                key = f"fields.{tag}.{level}"
                raise mistake(origin, key, Message("it must be a heading, such as [{key}]", key=key))
        result.setdefault(str(int(tag.lstrip("vV"))), {}).update(lowered)
    return result


def _extend(base: Table, own: Table) -> Table:
    """What a library says of a subfield, or of the whole field, holds at every level."""
    if "all" in own:
        base = {key: value for key, value in base.items() if key == "name"}
    elif "when" in base and own.keys() - {"name"}:
        # Whoever maps a field knows its kind better than the built-in test does.
        base = {key: value for key, value in base.items() if key != "when"}
    said = own.keys() - LEVELS
    levels = {level: {c: to for c, to in base[level].items() if c not in said} for level in LEVELS if level in base}
    return _merge(base | levels, {key: value for key, value in own.items() if key in LEVELS}) | {
        k: own[k] for k in own if k in said
    }


def _merge(base: Table, own: Table) -> Table:
    merged = dict(base)
    for key, value in own.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merge(base[key], value) if both else value
    return merged

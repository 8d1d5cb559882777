"""Write the reference pages that come from the code and its data, so that they cannot drift."""

from __future__ import annotations

import contextlib
import io
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from formats.findings import all_kinds
from formats.profiles.loading import built_in, built_in_names
from formats.profiles.model import ANY_CODE, LEVELS, FieldRule, Target
from formats.profiles.roles import AS_IS, FATES, KEEP, MAIN, WITHHOLD, elements
from isis2marc.__main__ import run
from isis2marc.language.explain import explanation, is_loss, severity_name
from isis2marc.language.i18n import speaking

DOCS = Path(__file__).resolve().parent.parent / "docs"
_NOTICE = "<!-- Written by scripts/build_docs.py. Edit its sources, not this page. -->"
_COMMANDS = (
    "dump",
    "info",
    "check",
    "convert",
    "merge",
    "members",
    "loans",
    "verify",
    "profile init",
    "cisis install",
    "cisis check",
    "web",
)


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[str]:
    heads = list(header)
    for row in (heads, ["---"] * len(heads), *rows):
        yield (
            "| " + " | ".join(cell.replace("|", "\\|").replace("<", "&lt;").replace("$", "\\$") for cell in row) + " |"
        )
    yield ""


def _role(element: str, part: str) -> str:
    return element if part == MAIN else f"{element}.{part}"


def _target(target: Target) -> str:
    if target.element.startswith("marc "):
        where = f"{target.element[5:8]} ${target.part}"
    elif target.element in FATES:
        where = {KEEP: "kept in 887", WITHHOLD: "withheld", AS_IS: "left as it is"}[target.element]
    else:
        where = f"`{_role(target.element, target.part)}` ({elements()[target.element].parts[target.part].marc})"
    where += f" as “{target.value}”, its text withheld" if target.value else ""
    return where + (" if it fits a pattern" if target.pattern else "")


def _rules(rule: FieldRule, general: FieldRule | None) -> Iterator[str]:
    for code, targets in rule.codes.items():
        if general is None or general.codes.get(code) != targets:
            name = {"": "text", ANY_CODE: "any"}.get(code, f"^{code}")
            yield f"**{name}** " + ", else ".join(map(_target, targets))


def _role_rows(language: int, has_the_parts_of: str) -> Iterator[tuple[str, str, str]]:
    for name, element in elements().items():
        parts = {MAIN: element.parts[MAIN]} if element.like else element.parts
        like = f"; {has_the_parts_of} `{element.like}`" if element.like else ""
        yield from ((f"`{_role(name, part)}`", about[1 + language] + like, about.marc) for part, about in parts.items())


def mappings() -> Iterator[str]:
    yield from (
        "# Roles and built-in mappings",
        "",
        _NOTICE,
        "",
        "[Profiles](profiles.md) explains how to use these.",
        "",
    )
    yield from ("## Roles", "")
    yield from _table(("Role", "Meaning", "MARC 21"), _role_rows(0, "has the parts of"))
    for profile in map(built_in, built_in_names()):
        if not profile.rules[LEVELS[0]]:
            continue
        yield from (f"## {profile.format_name}", "")
        fields = []
        for tag, general in profile.rules[LEVELS[0]].items():
            fields.append((str(tag), profile.names.get(tag, {}).get("en", ""), "; ".join(_rules(general, None))))
            special = ((level, "; ".join(_rules(profile.rules[level][tag], general))) for level in LEVELS[1:])
            fields += [("", f"at level {level}", text) for level, text in special if text]
        yield from _table(("Tag", "Name", "Subfields"), fields)


def findings() -> Iterator[str]:
    yield from ("# Findings", "", _NOTICE, "", "[En español](observaciones.md)", "")
    yield "A finding's code is stable. A [profile](profiles.md) can change its severity or turn it off, except for a"
    yield from ("*loss*: records left out, damaged or recovered, which also makes the exit status 1.", "")
    yield from _table(("Code", "Severity", "Cause", "What is done", "What to do"), _finding_rows("en", "loss"))


def observaciones() -> Iterator[str]:
    yield from ("# Observaciones", "", _NOTICE, "", "[In English](findings.md)", "")
    yield "Cada observación tiene un código fijo. Un [perfil](perfiles.md) puede cambiar su gravedad o apagarla, salvo"
    yield from ("que sea una *pérdida*: registros que quedaron afuera, dañados o recuperados.", "")
    yield from _table(("Código", "Gravedad", "Causa", "Qué se hace", "Qué hacer"), _finding_rows("es", "pérdida"))


def _finding_rows(language: str, loss: str) -> list[tuple[str, ...]]:
    with speaking(language):
        return [
            (f"`{code}`", severity_name(kind["severity"]) + f", {loss}" * is_loss(code), *explanation(code))
            for code, kind in all_kinds().items()
        ]


def funciones() -> Iterator[str]:
    yield from ("# Funciones", "", _NOTICE, "", "Lo que puede ser un campo en un [perfil](perfiles.md).", "")
    yield from _table(("Función", "Qué es", "MARC 21"), _role_rows(1, "tiene las partes de"))


def _help(language: str) -> Iterator[str]:
    os.environ["COLUMNS"] = "112"
    for command in _COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as captured:
            run([*command.split(), "--lang", language, "--help"])
        yield from (f"## {command}", "", "```text", captured.getvalue().rstrip(), "```", "")


def options() -> Iterator[str]:
    yield from ("# Options", "", _NOTICE, "", *_help("en"))


def opciones() -> Iterator[str]:
    yield from ("# Opciones", "", _NOTICE, "", *_help("es"))


def pages() -> dict[Path, str]:
    written = (mappings, findings, options, funciones, observaciones, opciones)
    return {DOCS / f"{page.__name__}.md": "\n".join(page()).rstrip() + "\n" for page in written}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_bytes(text.encode())

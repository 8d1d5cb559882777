"""The options that several commands have. Each is made when it is asked for, in the language of that moment."""

from typing import Any

from isis2marc.cli.help import option
from isis2marc.language.i18n import _


def encoding() -> Any:
    return option(
        "--encoding", value=_("CODE"), text=_("How accents are stored, if detected wrongly: cp850, cp1252, utf-8…")
    )


def profile() -> Any:
    return option(
        "--profile",
        value=_("NAME|FILE"),
        text=_("What the input is, if detected wrongly: a format's name, or a profile of your own."),
    )


def report() -> Any:
    return option("--report", value=_("FILE"), text=_("Also write a report: .html, .csv or .json."))


def force() -> Any:
    return option("--force", text=_("Replace files that already exist."))


def jobs() -> Any:
    return option(
        "--jobs",
        value="N",
        min=1,
        max=60,
        text=_("How many processes to use. By default, all cores for a large input."),
    )


def branch() -> Any:
    return option("--branch", value=_("CODE"), text=_("Koha's code for the library. By default, the catalogue's own."))


def item_type() -> Any:
    return option(
        "--item-type",
        value=_("CODE"),
        text=_("Koha's item type for every copy. By default, the catalogue's own."),
    )


def language() -> Any:
    return option("--lang", value="es|en", text=_("The language of messages and reports. By default, the system's."))

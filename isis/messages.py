"""What the engine has to say, kept as data so that the application can show it in any language."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple


class Message:
    """An English template and its values. The template is also the key of its translations."""

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def render(self, translate: Callable[[str], str] = str) -> str:
        values = {name: v.render(translate) if isinstance(v, Message) else v for name, v in self.values.items()}
        return translate(self.template).format(**values)

    def __str__(self) -> str:
        return self.render()


class IsisError(Exception):
    """Something that the user can mend. The message names the cause and what to try."""

    def __init__(self, template: str, /, **values: object) -> None:
        super().__init__(template)
        self.message = Message(template, **values)

    def __str__(self) -> str:
        return str(self.message)


class Finding(NamedTuple):
    """One thing worth telling about a record, or about the whole database when ``mfn`` is 0."""

    code: str
    mfn: int = 0
    tag: str = ""
    value: str = ""
    details: Mapping[str, str | int] = {}
    severity: str = "error"


Report = Callable[[Finding], None]


def ignore(finding: Finding) -> None:
    """A report for passes that only look ahead: the real pass meets the same findings."""

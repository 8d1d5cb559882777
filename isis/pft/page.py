"""Output that knows its column: wrapping, indents, ``x`` and ``c``."""

from __future__ import annotations

from isis.pft.functions import MAX_TEXT, too_long

UNLIMITED = 2**31


class Page:
    __slots__ = ("column", "text", "width")

    def __init__(self, width: int = 0) -> None:
        self.text = bytearray()
        self.column = 1
        self.width = width if width > 1 else UNLIMITED

    def break_line(self, newline: bytes) -> None:
        self.text += newline
        self.column = 1
        if len(self.text) > MAX_TEXT:
            raise too_long()

    def end_line(self, newline: bytes) -> None:
        if self.text and not self.text.endswith(newline):
            self.break_line(newline)

    def skip(self, count: int, newline: bytes) -> None:
        if count >= self.width - self.column:
            self.break_line(newline)
        else:
            self._blanks(count)

    def go_to(self, column: int, newline: bytes) -> None:
        if 0 < column <= self.width:
            if self.column > column:
                self.break_line(newline)
            self._blanks(column - self.column)

    def _blanks(self, count: int) -> None:
        self.text += b" " * count
        self.column += count

    def put(self, piece: bytes, newline: bytes, indent: int = 0, following: int = 0) -> None:
        """Print a literal, a function's result or one occurrence, breaking lines after a blank."""
        at = 0
        while at < len(piece):
            if self.column >= self.width:
                self.break_line(newline)
            starts_line = self.column == 1
            if starts_line and indent < self.width - 1:
                self._blanks(indent)
            room = self.width - self.column
            if len(piece) - at <= room:
                self.text += piece[at:]
                self.column += len(piece) - at
                return
            window = piece[at : at + room + 2]
            last = room
            if window[room:] == b"  ":
                before_blanks = len(window.rstrip(b" "))
                last = before_blanks - 1 if before_blanks else room
            cut = window.rfind(b" ", 1, last + 1)
            if cut < 0 and not starts_line:
                self.break_line(newline)
                continue
            size = (cut if cut > 0 else last) + 1
            self.text += window[:size]
            at += size
            indent = following
            self.break_line(newline)

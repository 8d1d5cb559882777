"""Deciding how a text's accents are stored, which no ISIS file records, and reading them so."""

from isis.encoding.decoder import Decoder
from isis.encoding.detection import EncodingChoice, choose_encoding, choose_for_database, decode_text, named_encoding
from isis.encoding.readings import KEEP_BYTE, accented_words, is_made_of, is_utf8
from isis.encoding.writing import has_nonsense, likelihood

# Those that a user is offered beside the ones that were detected.
CODE_PAGES = ("cp850", "cp1252", "cp437")

__all__ = [
    "CODE_PAGES",
    "KEEP_BYTE",
    "Decoder",
    "EncodingChoice",
    "accented_words",
    "choose_encoding",
    "choose_for_database",
    "decode_text",
    "has_nonsense",
    "is_made_of",
    "is_utf8",
    "likelihood",
    "named_encoding",
]

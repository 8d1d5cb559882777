"""What Koha adds to a record, or rewrites in it, so that its export differs from what it was sent."""

from __future__ import annotations

NUMBERS_TAG, NUMBER_CODES = "999", "cd"  # where it keeps its own numbers of a record
# It also stamps 005, and may put its own number in 001 and 003.
NOT_AS_SENT = frozenset({"001", "003", "005", NUMBERS_TAG})
OWN_IN_942 = frozenset("06")  # its count of loans, and its sort key
OWN_IN_ITEM = frozenset(
    {"952 $6", "item-number", "loans", "renewals", "holds", "due", "last-seen", "last-lent", "price-date"}
)
FILLED_IN = frozenset({"acquired", "scheme"})  # of an item, where they are empty

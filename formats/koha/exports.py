"""What Koha adds to a record, or rewrites in it, so that its export differs from what it was sent."""

from __future__ import annotations

# It stamps 005, may put its own number in 001 and 003, and keeps its numbers in 999.
NOT_AS_SENT = frozenset({"001", "003", "005", "999"})
OWN_IN_942 = frozenset("06")  # its count of loans, and its sort key
OWN_IN_ITEM = frozenset(
    {"952 $6", "item-number", "loans", "renewals", "holds", "due", "last-seen", "last-lent", "price-date"}
)
FILLED_IN = frozenset({"acquired", "scheme"})  # of an item, where they are empty

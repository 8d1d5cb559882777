"""Locks and renames are Windows' own, so these tests run there too."""

from tests.isis.storage.test_side_by_side import *  # noqa: F403

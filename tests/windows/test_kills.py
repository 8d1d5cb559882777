"""Windows has other steps in a commit, as it cannot replace a file that is open."""

from tests.isis.storage.test_kills import *  # noqa: F403

del test_each_step_when_files_are_overwritten_where_they_lie  # noqa: F821

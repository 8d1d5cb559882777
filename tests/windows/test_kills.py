"""Windows has other steps in a commit, as it cannot replace a file that is open."""

from tests.isis.storage.test_kills import (  # noqa: F401
    indexed_base,
    journal,
    test_a_journal_of_format_1_is_undone,
    test_a_kill_at_each_step_of_the_undoing,
    test_a_real_kill_and_then_a_writer,
    test_an_error_half_way_is_undone_at_once,
    test_either_database_of_a_commit_settles_both,
    test_the_main_commands_undo_it_too,
)

"""Keeping the files of a database whole when programs run side by side, or are killed."""

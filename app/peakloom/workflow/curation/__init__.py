"""A person's corrections: commands in the project's log, replayed over a table that never changes.

`editing` writes the log, and `replay` reads it. The commands are in `labels`, `groups` and `cells`.
The same log holds the `changes` of the project as a whole.
"""

"""A person's work on a project: finding doubts, and making, undoing and redoing edits."""

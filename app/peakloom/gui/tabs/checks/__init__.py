"""The Checks tab: what is doubtful about the study, and the way to each sample."""

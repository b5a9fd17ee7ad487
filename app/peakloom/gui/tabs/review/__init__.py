"""The Review tab: doubts, to accept or fix."""

"""Ion traces, and what can be learned from them. The `auto` methods share these."""

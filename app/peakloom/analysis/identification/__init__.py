"""What speaks for a library entry being a feature's compound, and how likely that makes it."""

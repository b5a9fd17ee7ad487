"""The Process tab: methods and their settings."""

"""The Peaks tab: one sample's peaks."""

"""The Library tab: browsing and searching libraries."""

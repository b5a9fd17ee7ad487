"""Finding, loading, checking and scaffolding plugins, and binding their settings."""

"""The built-in plugins. They use the public API only, and load as any other plugin does."""

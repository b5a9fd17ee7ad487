"""The Retention tab: ladders and warps."""

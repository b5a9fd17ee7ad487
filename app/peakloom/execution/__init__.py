"""Where work runs: worker processes or a cluster, with progress and cancelling."""

"""Drawing on a matplotlib `Axes` that several tabs share. It knows no Qt."""

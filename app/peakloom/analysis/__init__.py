"""Values in, values out: names, indices, flags and statistics. It knows no store and no plugin."""

"""Functions that draw on a matplotlib `Axes`. They know no Qt, so a report can use them too."""

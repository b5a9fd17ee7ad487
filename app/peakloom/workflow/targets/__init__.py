"""The project's target list, measuring it, and laying the quantities over a result."""

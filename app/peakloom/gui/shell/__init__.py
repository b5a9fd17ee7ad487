"""What surrounds the tabs: the menus, what they open, and the bars for errors and jobs."""

"""A folder for each tab, with all that only it uses. List a new `Tab` in `window.TABS`."""

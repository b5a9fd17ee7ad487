"""The tabs. To add one, subclass `Tab` and list it in `window.TABS`."""

"""The editing that the Alignment and Review tabs share."""

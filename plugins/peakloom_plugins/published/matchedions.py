"""The plugins of MatchedIonsFinder."""

"""The keyboard's logic: which keys to show, how likely each is, and what a selection does."""

"""What a display shows, as plain data, and the terminal that stands in for a window."""

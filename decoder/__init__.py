"""From EEG and markers to selections. Needs neither Qt nor torch."""

"""The signal check: which channels carry usable EEG, and what the carer should mend."""

"""Lab Streaming Layer: finding streams, and EEG and markers in and out of them."""

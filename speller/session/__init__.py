"""Running trials in real time: flashes, the line to the decoder, and the screens around them."""

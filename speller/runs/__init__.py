"""Typing and calibrating on a display, from start to end. The commands and the carer's window both run these."""

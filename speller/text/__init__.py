"""Keys, and the message that they edit."""

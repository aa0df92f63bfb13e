"""Tables in, a checked model out. Every input rule lives here."""

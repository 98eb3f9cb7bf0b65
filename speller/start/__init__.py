"""`speller start`: the carer's one window, what it remembers, and the desktop icon. Importing this loads no Qt."""

"""Supervised child processes, which never outlive their parent."""

"""Files on disk: the settings and text that people type, and private files that are written safely."""

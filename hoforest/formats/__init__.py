"""Readers and writers of files. Private: use the command line or the names in `hoforest`."""

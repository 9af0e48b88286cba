"""Bytes in and out, whatever their format: streams, folders, whole outputs and resuming."""

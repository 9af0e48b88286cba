"""Drivers of outside parsers: jackknifing, rescoring of given trees, and UDPipe."""

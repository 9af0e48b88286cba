"""Compiled kernels. Private: nothing here is promised to stay."""

"""Trees, head tables and dependencies."""

"""The process: its threads, progress bars, interrupts, optional extras and cluster."""

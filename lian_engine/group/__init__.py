"""Step 2: find the amides, and group each one's peaks into rival spin systems."""

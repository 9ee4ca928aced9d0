"""Step 6: how far each placement can be believed."""

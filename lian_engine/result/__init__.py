"""Step 7: describe the answer in the user's terms."""

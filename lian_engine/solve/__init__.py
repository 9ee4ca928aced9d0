"""Step 5: choose the cheapest path that uses no amide twice, by linear programming."""

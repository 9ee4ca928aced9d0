"""Step 5: choose the cheapest path, with a limit or a penalty on using an amide twice, by linear programming."""

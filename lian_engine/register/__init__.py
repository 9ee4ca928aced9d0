"""Step 1: find what each list is, pool the peaks in one table, and bring them onto one scale."""

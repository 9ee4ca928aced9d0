"""Go round steps 2 to 6, and learn from each answer what the lists and the sample are like."""

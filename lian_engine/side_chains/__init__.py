"""What follows from a finished backbone: HA, the aliphatic side chains, and the NH2 groups of Asn and Gln."""

"""Algorithm 3, the backward induction that ULCVI, UCBVI and EULER share."""

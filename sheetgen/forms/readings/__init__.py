"""From the readings to their differences, and the first tests: sheets F, N, R, U, L and D."""

"""Least squares on the differences, and the statistics that judge an epoch or a design."""

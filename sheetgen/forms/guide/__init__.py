"""The pages that are printed once, and the foot of every page."""

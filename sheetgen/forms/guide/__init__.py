"""The pages that are printed once."""

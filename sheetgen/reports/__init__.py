"""Documents about results: an epoch, a history, and the record of a check."""

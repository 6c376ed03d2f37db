"""Reading text and tables in whatever way they were saved, and writing files without losing any."""

"""Stage II, the search for stable points: a sheet for each reference, and sheet W."""

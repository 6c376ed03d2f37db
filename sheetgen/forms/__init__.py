"""The builders of the forms, by stage. Each takes what it needs and returns the blanks that it made."""

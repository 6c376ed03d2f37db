"""What the builders of every stage share."""

"""The pack: its file format, and making one safely."""

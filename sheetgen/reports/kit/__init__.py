"""Typesetting for the reports: pages, text, tables and vector charts. Nothing here knows any geodesy."""

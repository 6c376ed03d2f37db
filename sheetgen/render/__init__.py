"""Draws forms as PDF, workbook and web page. It knows rules and layout, and no geodesy."""

"""The evaluator: it runs the rules on what was entered. It knows no geodesy and imports no numpy."""

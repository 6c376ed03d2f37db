"""The evaluator: it runs the rules on what was entered. It knows no geodesy.

Checking a file imports no numpy.
"""

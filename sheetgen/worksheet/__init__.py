"""A form as data: blanks with their rules, and the pages that they stand on.

Nothing here knows geodesy, and nothing imports numpy.
"""

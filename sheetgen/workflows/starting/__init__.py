"""`init --from`: a network's folder from the files of one survey. start.py runs the steps."""

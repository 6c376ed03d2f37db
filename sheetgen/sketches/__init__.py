"""The network drawn, and its axes and units put in words, for the forms and the reports alike."""

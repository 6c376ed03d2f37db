"""The typeset report on one epoch. `build` puts its parts in order."""

"""Each epoch adjusted on its own, and the permanent points compared. docs/free-stations.md has the method."""

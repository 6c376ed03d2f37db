"""The network as surveyors describe it: points, observations, and an epoch set against them."""

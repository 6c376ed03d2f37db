"""Stage I, the shifts on the working pair: sheets T, V, B, G, S, Y, K and X."""

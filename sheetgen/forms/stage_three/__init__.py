"""Stage III, the shifts on the stable points: sheets H, J and Z."""

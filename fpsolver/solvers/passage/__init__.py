"""First passages: to a circle about the home, and to a target away from it."""

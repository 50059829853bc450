"""The search for a target away from the home, and the noise that makes it shortest."""

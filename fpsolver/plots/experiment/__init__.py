"""Pictures of tracks, and of what is made from a fit."""

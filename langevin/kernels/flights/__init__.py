"""The part of a step that changes the position, and all that may happen on the way."""

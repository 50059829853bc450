"""One file a question, and the refinement loop that they share."""

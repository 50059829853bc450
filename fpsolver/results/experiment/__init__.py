"""What a fit predicts, how well, and how groups of animals differ."""

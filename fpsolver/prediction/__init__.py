"""What a fitted model says about the animals: copies of their tracks, scores and predictions."""

"""What searchers that align need besides their own motion: their neighbours, and a turn."""

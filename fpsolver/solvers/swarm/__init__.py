"""The mean field of searchers that align with their neighbours."""

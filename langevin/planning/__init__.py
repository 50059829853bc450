"""Choosing the steps, durations and limits that the user leaves open."""

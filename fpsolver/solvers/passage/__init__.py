"""First passages to circles about the home: their times, distributions and chances."""

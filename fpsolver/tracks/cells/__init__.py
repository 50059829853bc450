"""The values in cells: numbers, degrees, dates and clock times, as people write them."""

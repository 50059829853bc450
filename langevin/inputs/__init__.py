"""What the user gives, checked: numbers, functions, the model and the start."""

"""Text files, workbooks, arrays and data frames, each as a `Table`."""

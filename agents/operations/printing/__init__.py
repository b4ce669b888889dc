"""A plan as pages to print. `contents` says what is on each `page`, and two files lay them out."""

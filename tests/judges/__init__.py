"""Other programs' readers. Each gives a `Seen`, and says which files it takes."""

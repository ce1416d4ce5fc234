"""Ever dearer ways to one projection, for each kind of set."""

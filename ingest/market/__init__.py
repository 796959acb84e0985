"""What Eurex lists and when it is closed, as of a day, and what that adds to a record."""

"""Users' series, prices and lists in; adjusted series out."""

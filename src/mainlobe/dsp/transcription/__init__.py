"""Several notes: when they begin, which tracks belong to each, and how long they last."""

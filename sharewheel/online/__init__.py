"""A study from a link: the same procedure and sessions as in the window, in a browser."""

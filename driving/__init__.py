"""A sitting, key by key, and its recording."""

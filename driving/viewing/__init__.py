"""Making a View of a drive or a recording: what is shown, and in which words."""

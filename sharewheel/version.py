"""The release, for whatever prints it."""

VERSION = "1.3.0"

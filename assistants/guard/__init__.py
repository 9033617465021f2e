"""The guard among vacuums: help whose promise holds for any keys."""

"""What a new revision of a model changes."""

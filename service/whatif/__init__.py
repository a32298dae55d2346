"""What if, and what now: questions put to a saved plan."""

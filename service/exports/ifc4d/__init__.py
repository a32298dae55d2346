"""IFC 4D: a copy of each model with the schedule inside."""

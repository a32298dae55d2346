"""A planner's next questions: what time costs, what holds the project back, and what to do now that it is late."""

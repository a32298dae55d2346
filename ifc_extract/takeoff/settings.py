"""What a user can decide about the take-off: the `[takeoff]` table of the settings file."""

from scheduler.document import Value


class TakeoffSettings(Value):
    """Two take-offs of the same files with equal settings are equal, so one can stand in for the other."""

    keep_properties: tuple[str, ...] = ()  # "Name" or "Pset.Name", copied to each portion for quota tables to match

"""From IFC models to quantities, and from quantities to a project. The names below are the public interface."""

from typing import TYPE_CHECKING

from scheduler.lazy import imported_on_use

__all__ = ["Quantities", "Settings", "build_project", "load_quotas", "load_settings", "take_off"]

if TYPE_CHECKING:
    from ifc_extract.planning.build import build_project
    from ifc_extract.planning.quotas import load_quotas
    from ifc_extract.quantities import Quantities
    from ifc_extract.settings import Settings, load_settings
    from ifc_extract.takeoff.run import take_off
else:
    __getattr__ = imported_on_use(
        __name__,
        {
            "Quantities": "quantities",
            "Settings": "settings",
            "build_project": "planning.build",
            "load_quotas": "planning.quotas",
            "load_settings": "settings",
            "take_off": "takeoff.run",
        },
    )

"""The whole way from IFC to a saved plan and its exports. These names and `service.whatif` are the public interface."""

from typing import TYPE_CHECKING

from scheduler.lazy import imported_on_use

__all__ = ["Plan", "export", "plan"]

if TYPE_CHECKING:
    from service.pipeline import export, plan
    from service.saved_plan import Plan
else:
    __getattr__ = imported_on_use(__name__, {"Plan": "saved_plan", "export": "pipeline", "plan": "pipeline"})

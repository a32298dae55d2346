"""Quota tables: a contractor's own norms, laid over the defaults."""

from ifc_extract.planning.quotas.loading import load_quotas
from ifc_extract.planning.quotas.model import Quotas

__all__ = ["Quotas", "load_quotas"]

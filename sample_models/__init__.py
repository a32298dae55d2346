"""Small models to try ifcplan on. `python -m sample_models.make` writes them again."""

from pathlib import Path

SAMPLES = {name: Path(__file__).with_name(f"{name}.ifc") for name in ("bay", "frame", "mixed")}

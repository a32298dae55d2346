"""What some tests need from the machine. They skip where it is absent, except in CI, where they fail."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def need(present, what):
    if present:
        return
    if os.environ.get("CI") == "true":
        pytest.fail(f"CI must provide {what}")
    pytest.skip(f"needs {what}")


def program(*names):
    """The path of the first of these programs that is installed."""
    found = next(filter(None, map(shutil.which, names)), None)
    need(found, f"{names[0]} on the PATH")
    return found


def shared_models():
    """The file names of the real models, to parametrise with. Without them, one name whose test will skip."""
    return sorted(path.name for path in SHARED.glob("ifc/*.ifc*")) or ["absent.ifc"]

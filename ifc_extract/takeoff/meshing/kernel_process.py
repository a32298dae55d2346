"""The program that `kernel.Kernel` runs: it answers each small IFC file on its input with a mesh, or a message."""

import os
import pickle
import sys
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import numpy as np


def mesh(text: str, entity_id: int) -> tuple[Any, Any] | str:
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("no-normals", True)
    # The default of 0.5 radians leaves a small round section 4% short of its area.
    settings.set("mesher-angular-deflection", 0.3)
    try:
        ifc = ifcopenshell.file.from_string(text)
        entity = ifc.by_id(entity_id)
        shape = ifcopenshell.geom.create_shape(settings, entity)
        found = shape.geometry if entity.is_a("IfcProduct") else shape
        return np.array(found.verts).reshape(-1, 3), np.array(found.faces, np.int64).reshape(-1, 3)
    except Exception:  # whatever the kernel raises, it means the same to the user
        return "OpenCASCADE cannot build it"


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the kernel prints must not get among the answers
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        pickle.dump(mesh(*pickle.load(sys.stdin.buffer)), answers)
        answers.flush()


if __name__ == "__main__":
    main()

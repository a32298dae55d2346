"""The peer of the take-off benchmark: ifc5d measures the structural elements of one model.

python -m benchmarks.takeoff_peer MODEL
"""

import sys

import ifc5d.qto
import ifcopenshell

STRUCTURE = ("IfcWall", "IfcColumn", "IfcBeam", "IfcSlab", "IfcFooting", "IfcPile")


def main(path: str) -> None:
    model = ifcopenshell.open(path)
    elements = {element for ifc_class in STRUCTURE for element in model.by_type(ifc_class)}
    rules = ifc5d.qto.rules["IFC4X3QtoBaseQuantities" if model.schema == "IFC4X3" else "IFC4QtoBaseQuantities"]
    print(len(ifc5d.qto.quantify(model, elements, rules)))


if __name__ == "__main__":
    main(sys.argv[1])

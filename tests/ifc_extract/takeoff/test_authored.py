import pytest

from tests.ifc_extract.takeoff.drawing import Drawing, only

CLASSES = {"Volume": "IfcQuantityVolume", "Area": "IfcQuantityArea", "Length": "IfcQuantityLength"}


def author(drawing, element, **amounts):
    quantities = [
        drawing.new(next(c for end, c in CLASSES.items() if name.endswith(end)), name, None, None, float(amount))
        for name, amount in amounts.items()
    ]
    held = drawing.root("IfcElementQuantity", Name="Qto", Quantities=quantities)
    drawing.root("IfcRelDefinesByProperties", RelatedObjects=[element], RelatingPropertyDefinition=held)
    return element.GlobalId


def wall(drawing, y, length=5):
    """0.6 m3 for each metre."""
    return drawing.box("IfcWall", "wall", (0, y, 0), (length, y + 0.2, 3))


def remarks(quantities):
    return [(f.message, set(f.global_ids)) for f in quantities.warnings if f.topic == "authored-quantities"]


def test_only_a_real_disagreement_is_reported_and_geometry_counts(tmp_path):
    drawing = Drawing()
    author(drawing, wall(drawing, 0), NetVolume=3.05, GrossVolume=4)
    drawing.opening(pierced := wall(drawing, 2), (1, 1.9, 0), (2, 2.3, 2))
    author(drawing, pierced, GrossVolume=3)
    stale = author(drawing, wall(drawing, 4), NetVolume=4.2)
    quantities = drawing.measure(tmp_path)
    ((message, concerned),) = remarks(quantities)
    assert concerned == {stale}
    assert "4.200 m³ authored against 3.000 m³ drawn" in message
    assert sum(row.volume for row in quantities.elements) == pytest.approx(8.6, rel=1e-4)


@pytest.mark.parametrize(("factor", "shown"), [(1e9, "1,000,000,000"), (1000, "1,000"), (0.09290304, "0.0929")])
def test_a_wrong_unit_is_found_by_class_and_corrected_in_the_fallback(tmp_path, factor, shown):
    drawing = Drawing(unit="millimetre")
    walls = {author(drawing, wall(drawing, y, y + 1), NetVolume=0.6 * (y + 1) * factor) for y in range(3)}
    author(drawing, drawing.box("IfcSlab", "slab", (0, 0, -0.2), (5, 5, 0)), NetVolume=5)
    author(drawing, drawing.add("IfcWall", "lost wall"), NetVolume=1.5 * factor, NetSideArea=7.5, Length=2500)
    author(drawing, drawing.add("IfcSlab", "lost slab"), NetVolume=2)
    quantities = drawing.measure(tmp_path)
    ((message, concerned),) = remarks(quantities)
    assert (concerned, f"IfcWall is in the wrong unit: {shown} times" in message) == (walls, True)
    lost = only(quantities, "lost wall")
    assert (lost.volume, lost.area, lost.length) == pytest.approx((1.5, 7.5, 2.5))
    assert (lost.measured_from, only(quantities, "lost slab").volume) == ("authored", 2)


def test_an_absurd_fallback_is_read_in_the_unit_of_length(tmp_path):
    drawing = Drawing(unit="millimetre")
    author(drawing, drawing.add("IfcWall", "lost"), NetVolume=1.5e9)
    assert only(drawing.measure(tmp_path), "lost").volume == pytest.approx(1.5)


def test_pieces_that_each_carry_the_whole(tmp_path):
    drawing = Drawing()
    slabs = [drawing.box("IfcSlab", "piece", (x0, 0, 0), (x1, 5, 0.2)) for x0, x1 in ((0, 2), (3, 6), (7, 12))]
    pieces = {author(drawing, slab, NetVolume=10) for slab in slabs}
    ((message, concerned),) = remarks(drawing.measure(tmp_path))
    assert concerned == pieces
    assert "split element the whole's volume: 30.000 m³ authored against 10.000 m³" in message


@pytest.mark.parametrize(
    ("model", "phrase"),
    [
        ("madscientist_4d.ifc", "IfcWall is in the wrong unit: 1,000,000,000 times"),
        ("madscientist_4d.ifc", "IfcSlab is in the wrong unit: 1,000 times"),
        ("it_cpm.ifc", "IfcSlab is in the wrong unit: 0.0929 times"),
        ("renga_house.ifc", "IfcWall is in the wrong unit"),
        ("revit_brick.ifc", "IfcSlab gives each piece"),
    ],
)
def test_the_traps_of_real_models(real_takeoff, model, phrase):
    assert any(phrase in message for message, _ in remarks(real_takeoff(model).quantities))

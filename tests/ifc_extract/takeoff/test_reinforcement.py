import math
from collections import ChainMap

import ifcopenshell
import ifcopenshell.util.element
import pytest

from tests.ifc_extract.takeoff.drawing import Drawing, flagged, only

KG_PER_METRE = {12: 0.888, 20: 2.466}  # as in any bar table


def line(drawing, *corners):
    return drawing.new("IfcPolyline", [drawing.point(*corner) for corner in corners])


def rod(drawing, directrix, millimetres=20):
    return drawing.new("IfcSweptDiskSolid", directrix, *drawing.sized(millimetres / 2000))


def bar(drawing, *items, ifc_class="IfcReinforcingBar", **values):
    return drawing.add(ifc_class, "bar", *items, material=None, **values)


def straight(drawing, start, end):
    return bar(drawing, rod(drawing, line(drawing, start, end)))


def quarter_bend(drawing, by_points):
    """1 m straight, and then a quarter of a circle of radius 0.5 m."""
    circle = drawing.new("IfcCircle", drawing.axes((2, 1.5, 0.5)), *drawing.sized(0.5))
    ends = [drawing.point(2, 1, 0.5), drawing.point(2.5, 1.5, 0.5)]
    if not by_points:
        ends = [drawing.new("IfcParameterValue", angle) for angle in (1.5 * math.pi, 0.0)]
    curves = [line(drawing, (1, 1, 0.5), (2, 1, 0.5)), drawing.new("IfcTrimmedCurve", circle, ends[:1], ends[1:], True)]
    segments = [drawing.new("IfcCompositeCurveSegment", "CONTINUOUS", True, curve) for curve in curves]
    return rod(drawing, drawing.new("IfcCompositeCurve", segments, False))


def indexed_bend(drawing):
    corners = [(1, 1), (2, 1), (2 + 0.5 * math.sin(0.3), 1.5 - 0.5 * math.cos(0.3)), (2.5, 1.5)]
    points = drawing.new("IfcCartesianPointList3D", [drawing.sized(x, y, 0.5) for x, y in corners])
    segments = [drawing.new("IfcLineIndex", (1, 2)), drawing.new("IfcArcIndex", (2, 3, 4))]
    return rod(drawing, drawing.new("IfcIndexedPolyCurve", points, segments))


def mapped_three_times(drawing):
    shape = drawing.representation(rod(drawing, line(drawing, (0, 0, 0), (2, 0, 0))))
    source = drawing.new("IfcRepresentationMap", drawing.axes(), shape)
    moves = [
        drawing.new("IfcCartesianTransformationOperator3D", LocalOrigin=drawing.point(1, y, 0.5)) for y in (1, 2, 3)
    ]
    return [drawing.new("IfcMappedItem", source, move) for move in moves]


def hexagonal(drawing):
    ring = [(0.01 * math.cos(k * math.pi / 3), 0.01 * math.sin(k * math.pi / 3)) for k in range(6)]
    corners = [(x, 1 + y, 0.5 + z) for x in (1, 3) for y, z in ring]
    sides = [(k, (k + 1) % 6, 6 + (k + 1) % 6, 6 + k) for k in range(6)]
    return drawing.brep(corners, [range(5, -1, -1), range(6, 12), *sides])


@pytest.mark.parametrize("unit", ["metre", "millimetre"])
@pytest.mark.parametrize(
    ("draw", "metres"),
    [
        (lambda d: [rod(d, line(d, (1, 1, 0.1), (1, 1, 0.9), (3, 1, 0.9)))], 2.8),
        (lambda d: [quarter_bend(d, by_points=True)], 1 + math.pi / 4),
        (lambda d: [quarter_bend(d, by_points=False)], 1 + math.pi / 4),
        (lambda d: [indexed_bend(d)], 1 + math.pi / 4),
        (mapped_three_times, 6),
        (lambda d: [d.extrusion(d.profile("IfcCircleProfileDef", 0.01), 0.8, at=(1, 1, 0.1))], 0.8),
        (lambda d: [hexagonal(d)], 2),
        (lambda d: [line(d, (1, 1, 0.5), (3, 1, 0.5))], 2),
    ],
    ids=["polyline", "arc by points", "arc by angles", "indexed arc", "mapped", "extruded", "brep", "axis only"],
)
def test_bars_are_weighed_however_they_are_drawn(tmp_path, unit, draw, metres):
    drawing = Drawing(unit=unit, origin=(3000, -800, 40), turn=30)
    drawing.box("IfcFooting", "pad", (0, 0, 0), (4, 4, 1))
    drawn = bar(drawing, *draw(drawing), NominalDiameter=drawing.sized(0.02)[0], CrossSectionArea=3.14)
    quantities = drawing.measure(tmp_path)
    (pad,) = quantities.elements
    assert pad.rebar_mass == pytest.approx(metres * KG_PER_METRE[20], rel=0.002)
    assert (pad.rebar_from, pad.parts) == ("modelled", [drawn.GlobalId])


def test_stated_sizes_stand_in_for_geometry(tmp_path):
    drawing = Drawing()
    slab = drawing.box("IfcSlab", "slab", (0, 0, 0), (4, 2, 0.2))
    wires = {"LongitudinalBarNominalDiameter": 0.012, "TransverseBarNominalDiameter": 0.012}
    pitches = {"LongitudinalBarSpacing": 0.2, "TransverseBarSpacing": 0.1}
    sheet = drawing.block((0, 0, 0.05), (4, 2, 0.07))
    mesh = bar(drawing, sheet, ifc_class="IfcReinforcingMesh", MeshLength=4.0, MeshWidth=2.0, **wires, **pitches)
    drawing.aggregate(slab, mesh, bar(drawing, NominalDiameter=0.02, BarLength=3.0))
    blank = bar(drawing)
    quantities = drawing.measure(tmp_path)
    assert only(quantities, "slab").rebar_mass == pytest.approx(120 * 0.888 + 3 * 2.466, rel=0.001)
    assert [row.global_id for row in quantities.skipped] == [blank.GlobalId]


def test_each_bar_goes_to_the_member_that_it_reinforces(tmp_path):
    drawing = Drawing()
    drawing.box("IfcSlab", "slab", (0, 0, 2.8), (12, 6, 3))
    drawing.box("IfcBeam", "first span", (0, 0, 2.5), (6, 0.3, 3))
    drawing.box("IfcBeam", "second span", (6, 0, 2.5), (12, 0.3, 3))
    drawing.box("IfcColumn", "bare", (0, 0, 0), (0.4, 0.4, 2.5))
    straight(drawing, (0, 0.15, 2.95), (12, 0.15, 2.95))  # a continuous top bar, which lies in the slab too
    straight(drawing, (3, 0.05, 2.9), (3, 5.05, 2.9))
    loose = straight(drawing, (20, 0, 1), (22, 0, 1))
    quantities = drawing.measure(tmp_path, reinforcement={"ratios": {"column": 150}})
    metres = {
        row.name: row.rebar_mass / KG_PER_METRE[20] for row in quantities.elements if row.rebar_from == "modelled"
    }
    assert metres == pytest.approx({"slab": 5, "first span": 6, "second span": 6, "bar": 2}, rel=0.001)
    bare, alone = only(quantities, "bare"), only(quantities, "bar")
    assert (bare.rebar_mass, bare.rebar_from) == (pytest.approx(0.4 * 150), "ratio")
    assert (alone.kind, alone.storey) == ("reinforcement", bare.storey)
    assert loose.GlobalId in flagged(quantities, "reinforcement")


def test_partly_reinforced_elements(tmp_path):
    drawing = Drawing()
    pad = drawing.box("IfcFooting", "pad", (0, 0, -1), (2, 2, 0))
    column = drawing.box("IfcColumn", "column", (0.8, 0.8, 0), (1.2, 1.2, 3))
    straight(drawing, (0.1, 1, -0.9), (1.9, 1, -0.9))
    straight(drawing, (1, 1, -0.6), (1, 1, 1))  # a starter bar
    quantities = drawing.measure(tmp_path)
    assert [only(quantities, name).rebar_from for name in ("pad", "column")] == ["modelled", "ratio"]
    assert flagged(quantities, "reinforcement") == {pad.GlobalId, column.GlobalId}
    topped_up = only(drawing.measure(tmp_path, reinforcement={"min_modelled_share": 0.5}), "pad")
    assert (topped_up.rebar_mass, topped_up.rebar_from) == (pytest.approx(400), "ratio")


def test_only_reinforced_cast_concrete_is_estimated(tmp_path):
    drawing = Drawing()
    for y, material in enumerate(("Concrete", "Precast concrete", "Brick", "Lean concrete")):
        drawing.box("IfcWall", material, (0, y, 0), (5, y + 0.2, 3), material=material)
    found = {row.name: (row.rebar_mass, row.rebar_from) for row in drawing.measure(tmp_path).elements}
    assert (found.pop("Concrete"), set(found.values())) == ((3 * 85, "ratio"), {(0, None)})


def test_faceted_bars_agree_with_the_detailers_schedule(shared, real_takeoff):
    model = ifcopenshell.open(shared / "ifc" / "rebar_cage.ifc")
    bars = model.by_type("IfcReinforcingBar")
    schedule = [ChainMap(*ifcopenshell.util.element.get_psets(bar).values()) for bar in bars]
    scheduled = sum(row["Length"] / 1000 * 0.006165 * float(row["Size"]) ** 2 for row in schedule)
    measured = sum(row.rebar_mass for row in real_takeoff("rebar_cage.ifc").quantities.elements)
    assert measured == pytest.approx(scheduled, rel=0.01)


def test_swept_bars_of_a_real_pit_all_find_their_concrete(real_takeoff):
    rows = real_takeoff("rebar_allplan_pit.ifc").quantities.elements
    assert [row.rebar_from for row in rows] == ["modelled"] * 5
    assert sum(len(row.parts) for row in rows) == 13


def test_a_loose_bar_with_the_global_id_of_two_elements_has_an_id_of_its_own(tmp_path):
    drawing = Drawing()
    columns = [drawing.box("IfcColumn", "column", (x, 0, 0), (x + 0.4, 0.4, 3)) for x in (0, 2)]
    straight(drawing, (5, 0, 0), (6, 0, 0)).GlobalId = columns[1].GlobalId = columns[0].GlobalId
    assert len({row.id for row in drawing.measure(tmp_path).elements}) == 3

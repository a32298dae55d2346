"""Volumes and formwork against figures worked by hand."""

import math

import pytest

from tests.ifc_extract.takeoff.drawing import BOX_FACES, Drawing, box_corners, flagged, named, only, total

PLACES = {
    "at the origin": {},
    "in millimetres, turned": {"schema": "IFC2X3", "unit": "millimetre", "turn": 33.7, "origin": (4200, -7300, 0)},
    "in feet, on a map grid": {
        "schema": "IFC4X3",
        "unit": "foot",
        "turn": 118,
        "origin": (612_345.6, 5_712_345.7, 412),
    },
}


def close(expected):
    return pytest.approx(expected, rel=1e-3, abs=1e-6)


@pytest.fixture(params=PLACES)
def drawing(request):
    return Drawing(**PLACES[request.param])


def test_bay(drawing, tmp_path):
    drawing.bay()
    quantities = drawing.measure(tmp_path)
    by_hand = {"column": (1.92, 1.92, 17.88), "beam": (3.60, 3.12, 23.92), "slab": (5.40, 4.368, 29.12)}
    for name, figures in by_hand.items():
        assert [total(quantities, field, name) for field in ("solid_volume", "volume", "formwork_area")] == close(
            figures
        )
    assert total(quantities, "formwork_soffit", "beam") == close(4 * 5.2 * 0.3)
    assert total(quantities, "formwork_sides", "slab") == close(0)


def test_bay_with_the_slab_first(drawing, tmp_path):
    drawing.bay()
    quantities = drawing.measure(tmp_path, priority=("slab", "beam", "column"))
    assert total(quantities, "volume", "slab") == close(5.4)
    assert total(quantities, "volume", "beam") == close((36 - 5.4**2) * 0.35)
    assert total(quantities, "formwork_sides", "slab") == close(24 * 0.15)
    assert (total(quantities, "volume"), total(quantities, "formwork_area")) == close((9.408, 70.92))


@pytest.mark.parametrize(("threshold", "sleeve"), [(0.3, 0), (0.25, 0), (0.2, -2 * 0.25 + 3 * 0.5 * 0.2)])
def test_wall_with_openings(drawing, tmp_path, threshold, sleeve):
    wall = drawing.box("IfcWall", "wall", (0, 0, 0), (8, 0.2, 3))
    drawing.opening(wall, (1, 0, 0), (2, 0.2, 2.1))  # a door, flush with three faces
    drawing.opening(wall, (3, -0.1, 1), (4.5, 0.3, 2.2))  # a window
    drawing.opening(wall, (6, 0, 1), (6.5, 0.2, 1.5))  # a sleeve of 0.25 m², with its sill in the window's plane
    row = only(drawing.measure(tmp_path, small_opening_area=threshold), "wall")
    face = 24 - 2.1 - 1.8
    ends, jambs, heads = 2 * 3 * 0.2, 2 * (2.1 + 1.2) * 0.2, (1 + 1.5) * 0.2
    assert (row.solid_volume, row.volume) == close([(face - 0.25) * 0.2] * 2)
    assert row.formwork_area == close(2 * face + ends + jambs + heads + sleeve)
    assert (row.area, row.length, row.thickness, row.height) == close((face - 0.25, 8, 0.2, 3))


@pytest.mark.parametrize("diameter", [0.15, 0.5, 2])
def test_round_column(drawing, tmp_path, diameter):
    drawing.add("IfcColumn", "column", drawing.extrusion(drawing.profile("IfcCircleProfileDef", diameter / 2), 4))
    row = only(drawing.measure(tmp_path), "column")
    assert (row.volume, row.formwork_area) == close((math.pi * diameter**2, math.pi * diameter * 4))


def test_round_column_through_a_slab(drawing, tmp_path):
    drawing.add("IfcColumn", "column", drawing.extrusion(drawing.profile("IfcCircleProfileDef", 0.25), 3))
    drawing.box("IfcSlab", "slab", (-2, -2, 2.8), (2, 2, 3))
    quantities, section = drawing.measure(tmp_path), math.pi * 0.25**2
    assert only(quantities, "column").formwork_area == close(math.pi * 0.5 * 2.8)
    slab = only(quantities, "slab")
    assert (slab.volume, slab.formwork_soffit, slab.formwork_sides) == close(((16 - section) * 0.2, 16 - section, 3.2))


@pytest.mark.parametrize("degrees", [10, 30])
def test_sloped_slab(drawing, tmp_path, degrees):
    sine, cosine = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    plan = [(0, 0), (6, 0), (6, 4), (0, 4)]
    drawing.add("IfcSlab", "slab", drawing.prism(plan, 0.2, at=(0, 0, 3), z=(-sine, 0, cosine), x=(cosine, 0, sine)))
    row = only(drawing.measure(tmp_path), "slab")
    assert (row.volume, row.area, row.thickness) == close((4.8, 24, 0.2))
    assert (row.formwork_soffit, row.formwork_sides) == close((24, 20 * 0.2))


def test_footing_on_piles(drawing, tmp_path):
    drawing.box("IfcFooting", "footing", (-1, -1, -0.6), (1, 1, 0))
    drawing.box("IfcColumn", "column", (-0.2, -0.2, -0.6), (0.2, 0.2, 3))
    drawing.box("IfcPile", "pile", (-0.25, -0.25, -8.5), (0.25, 0.25, -0.5))
    quantities = drawing.measure(tmp_path)
    figures = {row.name: (row.volume, row.formwork_area) for row in quantities.elements}
    assert figures["footing"] == close((2.4, 8 * 0.6))
    assert figures["column"] == close((0.16 * 3, 1.6 * 3))
    assert figures["pile"] == close((0.25 * 7.9, 0))


@pytest.mark.parametrize(("steepest", "formed"), [(45, 0), (15, 1)])
def test_tapered_footing(drawing, tmp_path, steepest, formed):
    # A 2 m square that slopes 0.6 m up to a 0.4 m square: each slope is 1 m long, at 37 degrees.
    corners = box_corners((-1, -1, 0), (1, 1, 0))[:4] + box_corners((-0.2, -0.2, 0.6), (0.2, 0.2, 0.6))[:4]
    drawing.add("IfcFooting", "footing", drawing.brep(corners, BOX_FACES))
    row = only(drawing.measure(tmp_path, max_open_slope=steepest), "footing")
    assert (row.volume, row.formwork_area) == close((0.2 * (4 + 0.16 + 0.8), formed * 4 * 1.2))


def test_ground_slab_has_only_edges_and_a_basement_roof_has_a_soffit(drawing, tmp_path):
    drawing.box("IfcSlab", "floor", (0, 0, -3.2), (6, 6, -3))
    drawing.bay(z=-3)
    quantities = drawing.measure(tmp_path)
    floor = only(quantities, "floor")
    assert floor.on_ground
    assert (floor.formwork_soffit, floor.formwork_sides) == close((0, 4.8))
    assert only(quantities, "slab").formwork_soffit == close(29.12)


def test_slab_beside_a_basement_lies_on_the_ground(tmp_path):
    drawing = Drawing()
    drawing.box("IfcSlab", "floor", (0, 0, -3.2), (6, 6, -3))
    drawing.bay(z=-3)
    drawing.box("IfcSlab", "beside", (6, 0, -0.15), (12, 6, 0))
    drawing.bay(x=6, tag=" above")
    row = only(drawing.measure(tmp_path), "beside")
    assert (row.on_ground, row.formwork_area) == (True, close(18 * 0.15))


def test_given_ground_level(tmp_path):
    drawing = Drawing()
    drawing.box("IfcSlab", "slab", (0, 0, 3), (5, 4, 3.2))
    assert only(drawing.measure(tmp_path, ground_level=3), "slab").formwork_soffit == 0
    assert only(drawing.measure(tmp_path, ground_level=0), "slab").formwork_soffit == close(20)


@pytest.mark.parametrize(("gap", "ends"), [(0, 2), (0.002, 2), (0.02, 4)])
def test_faces_that_touch_need_no_formwork(drawing, tmp_path, gap, ends):
    drawing.box("IfcWall", "wall", (0, 0, 0), (4, 0.3, 3))
    drawing.box("IfcWall", "wall", (4 + gap, 0, 0), (8 + gap, 0.3, 3))
    assert total(drawing.measure(tmp_path), "formwork_area") == close(48 + ends * 0.9)


def test_walls_that_cross_at_an_angle(drawing, tmp_path):
    sine, cosine = 0.6, 0.8
    drawing.box("IfcWall", "wall", (-3, -0.15, 0), (3, 0.15, 3))
    drawing.add(
        "IfcWall", "wall", drawing.extrusion(drawing.profile("IfcRectangleProfileDef", 5, 0.3), 3, x=(cosine, sine, 0))
    )
    quantities = drawing.measure(tmp_path)
    assert total(quantities, "volume") == close(3 * (11 * 0.3 - 0.09 / sine))
    assert total(quantities, "formwork_area") == close(3 * (12.6 + 10.6 - 4 * 0.3 / sine))


def test_hole_in_a_profile_is_an_opening_too(drawing, tmp_path):
    holes = [[(1, 1), (1.4, 1), (1.4, 1.4), (1, 1.4)], [(3, 1), (4, 1), (4, 3), (3, 3)]]
    drawing.add("IfcSlab", "slab", drawing.prism([(0, 0), (5, 0), (5, 4), (0, 4)], 0.2, holes, at=(0, 0, 3)))
    drawing.box("IfcWall", "wall", (0, 0, 0), (5, 0.2, 3))
    row = only(drawing.measure(tmp_path), "slab")
    assert (row.volume, row.formwork_soffit, row.formwork_sides) == close((17.84 * 0.2, 18 - 1, (18 + 6) * 0.2))


def test_topping_on_precast_needs_no_soffit_and_masonry_yields_to_concrete(drawing, tmp_path):
    drawing.box("IfcWall", "blocks", (0, 0, 0), (5, 0.2, 3), material="Concrete block")
    drawing.box("IfcColumn", "column", (2, -0.1, 0), (2.4, 0.3, 3))
    drawing.box("IfcSlab", "plank", (0, 0, 3), (5, 4, 3.06), material="Precast concrete")
    drawing.box("IfcSlab", "topping", (0, 0, 3.06), (5, 4, 3.26), material="In-situ concrete")
    quantities = drawing.measure(tmp_path)
    figures = {row.name: (row.volume, row.formwork_area) for row in quantities.elements}
    assert figures["blocks"] == close((4.6 * 0.6, 0))
    assert figures["column"] == close((0.48, 4.8))
    assert figures["plank"] == close((1.2, 0))
    assert figures["topping"] == close((4, 18 * 0.2))


def test_a_slab_needs_no_soffit_where_it_bears_but_does_over_infill(drawing, tmp_path):
    drawing.bay()
    drawing.box("IfcWall", "infill", (2, 0.3, 0), (2.2, 5.7, 2.85), material="Brick")
    for x in (20, 25.8):
        drawing.box("IfcWall", "bearing", (x, 0, 0), (x + 0.2, 4, 2.797), material="Brick")
    drawing.box("IfcSlab", "on walls", (20, 0, 2.8), (26, 4, 3))
    quantities = drawing.measure(tmp_path)
    assert only(quantities, "slab").formwork_soffit == close(29.12)
    assert only(quantities, "on walls").formwork_soffit == close(5.6 * 4)


def test_a_steel_deck_is_its_slabs_formwork(drawing, tmp_path):
    drawing.box("IfcColumn", "column", (0, 0, 0), (0.2, 0.2, 2.999), material="S355")
    drawing.box("IfcSlab", "deck", (0, 0, 2.999), (6, 5, 3), material="Steel")
    drawing.box("IfcSlab", "slab", (0, 0, 3), (6, 6, 3.13))
    assert only(drawing.measure(tmp_path), "slab").formwork_soffit == close(6)


def test_a_copy_counts_once(drawing, tmp_path):
    drawing.bay()
    copy = drawing.box("IfcColumn", "copy", (0, 0, 0), (0.4, 0.4, 3))
    quantities = drawing.measure(tmp_path)
    row = only(quantities, "copy")
    assert (row.solid_volume, row.volume, row.count, row.rebar_mass) == close((0.48, 0, 0, 0))
    assert row.duplicate_of == named(quantities, "column")[0].id
    assert flagged(quantities, "duplicates") == {copy.GlobalId}
    assert (total(quantities, "volume"), total(quantities, "formwork_area")) == close((9.408, 70.92))


def test_steel_and_windows(drawing, tmp_path):
    section = drawing.profile("IfcIShapeProfileDef", 0.15, 0.3, 0.0071, 0.0107, 0.015)
    drawing.add("IfcBeam", "IPE 300", drawing.extrusion(section, 5, z=(0.6, 0, 0.8), x=(0, 1, 0)), material="S355")
    drawing.add(
        "IfcWindow", "window", drawing.block((0, 3, 1), (1.2, 3.07, 1.1)), drawing.block((0, 3, 2.4), (1.2, 3.07, 2.5))
    )
    quantities = drawing.measure(tmp_path)
    beam, window = only(quantities, "IPE 300"), only(quantities, "window")
    area = 2 * 0.15 * 0.0107 + (0.3 - 2 * 0.0107) * 0.0071 + (4 - math.pi) * 0.015**2
    assert (beam.length, beam.mass, beam.formwork_area) == close((5, 5 * area * 7850, 0))
    assert (window.count, window.area) == close((1, 1.8))


def test_bent_wall_is_measured_along_its_length(drawing, tmp_path):
    plan = [(0, 0), (5, 0), (5, 0.2), (0.2, 0.2), (0.2, 4), (0, 4)]
    drawing.add("IfcWall", "wall", drawing.prism(plan, 3), material="Brick")
    row = only(drawing.measure(tmp_path), "wall")
    assert (row.area, row.length, row.thickness) == close((8.8 * 3, 8.8, 0.2))

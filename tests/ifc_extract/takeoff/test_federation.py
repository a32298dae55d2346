"""Several files as one building."""

import math

import pytest

from tests.ifc_extract.takeoff.drawing import Drawing, measure, named, only, total


def bay(folder, name, **place):
    drawing = Drawing(**place)
    drawing.bay()
    return drawing.save(folder, name)


def messages(quantities, topic):
    return [finding.message for finding in quantities.warnings if finding.topic == topic]


@pytest.mark.parametrize("first_id", [0, 1000], ids=["same GlobalIds", "other GlobalIds"])
def test_what_two_files_repeat_counts_once(tmp_path, first_id):
    paths = [bay(tmp_path / "a", "bay.ifc"), bay(tmp_path / "b", "bay.ifc", unit="millimetre", first_id=first_id)]
    quantities = measure(paths)
    assert [file.name for file in quantities.files] == ["bay.ifc", "bay (2).ifc"]
    assert (total(quantities, "volume"), total(quantities, "formwork_area")) == pytest.approx((9.408, 70.92))
    assert [(entry.file, "duplicate" in entry.reason) for entry in quantities.skipped] == [("bay (2).ifc", True)] * 9
    assert not messages(quantities, "misaligned-files")


def test_files_of_two_trades_overlap_and_carry_each_other(tmp_path):
    slab = Drawing(schema="IFC2X3", unit="foot", first_id=100)
    slab.box("IfcSlab", "slab", (0, 0, 2.8), (4, 4, 3))
    walls = Drawing()
    for x in (0, 3.8):
        walls.box("IfcWall", "wall", (x, 0, 0), (x + 0.2, 4, 3))
    quantities = measure([slab.save(tmp_path, "slab.ifc"), walls.save(tmp_path, "walls.ifc")])
    row = only(quantities, "slab")
    assert (row.volume, row.formwork_soffit) == pytest.approx((3.6 * 4 * 0.2, 3.6 * 4))
    assert row.rests_on == [wall.id for wall in named(quantities, "wall")]
    assert not messages(quantities, "misaligned-files")


def test_a_shifted_file_is_reported_with_the_offset_that_mends_it(tmp_path):
    paths = [bay(tmp_path, "a.ifc"), bay(tmp_path, "b.ifc", origin=(12, 5, 0))]
    quantities = measure(paths)
    assert total(quantities, "volume") == pytest.approx(2 * 9.408)
    assert len({row.id for row in quantities.elements}) == 18
    (message,) = messages(quantities, "misaligned-files")
    assert "13.00 m" in message
    assert '"b.ifc" = [-12.0, -5.0, 0.0]' in message

    mended = measure(paths, offsets={"b.ifc": (-12, -5, 0), "c.ifc": (0, 0, 1)})
    assert total(mended, "volume") == pytest.approx(9.408)
    assert not messages(mended, "misaligned-files")
    assert "c.ifc" in messages(mended, "settings")[0]


def test_a_file_of_upper_floors_is_not_misaligned(tmp_path):
    quantities = measure([bay(tmp_path, "low.ifc"), bay(tmp_path, "high.ifc", origin=(0, 0, 3), first_id=100)])
    assert not messages(quantities, "misaligned-files")
    assert len(quantities.storeys) == 2


def test_a_file_far_from_the_others_is_reported(tmp_path):
    pipes = Drawing(origin=(900, 0, 0), first_id=100)
    pipes.box("IfcPipeSegment", "pipe", (0, 0, 2), (5, 0.1, 2.1), material=None)
    (message,) = messages(measure([bay(tmp_path, "bay.ifc"), pipes.save(tmp_path, "pipes.ifc")]), "misaligned-files")
    assert message.startswith("pipes.ifc seems misaligned")


def test_map_conversions_bring_files_together(tmp_path):
    def on_the_map(name, east, north, degrees, **place):
        drawing = Drawing(**place)
        drawing.bay()
        heading = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        grid = drawing.new("IfcProjectedCRS", "EPSG:25832")
        drawing.new("IfcMapConversion", drawing.context, grid, east, north, 0.0, *heading)
        return drawing.save(tmp_path, name)

    # Both put the bay's corner at (500020, 5700010), with its first side to the north.
    first = on_the_map("a.ifc", 500_020.0, 5_700_010.0, 90)
    second = on_the_map("b.ifc", 500_000.0, 5_700_000.0, 0, origin=(20, 10, 0), turn=90, first_id=100)
    quantities = measure([first, second])
    assert total(quantities, "volume") == pytest.approx(9.408)
    assert len(messages(quantities, "georeferencing")) == 1


def test_crossed_braces_are_not_copies(tmp_path):
    drawing = Drawing()
    section = drawing.profile("IfcRectangleProfileDef", 0.05, 0.05)
    for start, run in ((0, 0.8), (4, -0.8)):
        brace = drawing.extrusion(section, 5, at=(start, 0, 0), z=(run, 0, 0.6), x=(0, 1, 0))
        drawing.add("IfcMember", "brace", brace, material="S235")
    assert [row.count for row in drawing.measure(tmp_path).elements] == [1, 1]

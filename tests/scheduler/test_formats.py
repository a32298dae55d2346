import pytest

from scheduler import InputError
from scheduler.formats import read_project

PATTERSON = "4 1\n3\n0 0 2 2 3\n5 2 1 4\n7 3 1 4\n0 0 0\n"
PROGEN_MAX = "1 1 0 0\n0 1 1 1 [0]\n1 1 2 2 0 [4] [-6]\n2 1 0\n0 1 0 0\n1 1 4 2\n2 1 0 0\n3\n"


def test_patterson(tmp_path):
    (tmp_path / "tiny.RCP").write_text(PATTERSON, encoding="utf-16")
    project = read_project(tmp_path / "tiny.RCP")
    methods = [(a.methods[0].duration, a.methods[0].crew) for a in project.activities]
    assert methods == [(0, {}), (5, {"R1": 2}), (7, {"R1": 3}), (0, {})]
    assert [link.predecessor + link.successor for link in project.links] == ["12", "13", "24", "34"]
    assert project.resources[0].capacity == 3


def test_progen_max_lags_run_from_start_to_start(tmp_path):
    (tmp_path / "tiny.sch").write_text(PROGEN_MAX)
    links = [(k.predecessor, k.successor, k.type, k.min_lag) for k in read_project(tmp_path / "tiny.sch").links]
    assert links == [("0", "1", "SS", 0), ("1", "2", "SS", 4), ("1", "0", "SS", -6)]


@pytest.mark.parametrize(
    ("folder", "activities", "modes", "kinds"),
    [("psplib_sm_j30", 32, 1, "RRRR"), ("psplib_mm_j10", 12, 3, "RRNN"), ("mmlib50", 52, 3, "RRNN")],
)
def test_public_sets_have_their_published_shape(shared, folder, activities, modes, kinds):
    project = read_project(min((shared / "benchmarks" / folder).iterdir()))
    assert (len(project.activities), len(project.activities[1].methods)) == (activities, modes)
    assert "".join(resource.id[0] for resource in project.resources) == kinds


@pytest.mark.parametrize("name", ["cut.rcp", "cut.sm", "cut.sch"])
def test_a_file_cut_short_is_named(name, tmp_path):
    (tmp_path / name).write_text(PATTERSON[:20])
    with pytest.raises(InputError, match=f"{name}: not a whole"):
        read_project(tmp_path / name)

"""esdg-mesh box and info, and the mesh file."""

import json
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
from meshes import attempt, box, the_error
from toolchain import command, run

PER_CUBE = {"hex": 1, "prism": 2, "pyramid": 6, "tet": 6, "quad": 1, "tri": 2}
KINDS = ["hex", "prism", "pyramid", "tet", "mixed", "quad", "tri", "mixed2d"]


def axes(shape):
    return "xy" if shape in ("quad", "tri", "mixed2d") else "xyz"


@pytest.mark.parametrize("shape", PER_CUBE)
def test_a_straight_box_has_its_counts_sides_and_volume(tmp_path, shape):
    d = len(axes(shape))
    cells, lower, upper = [2, 3, 4][:d], [-1, 0.1, 5][:d], [2, 0.8, 6][:d]
    lists = [",".join(map(str, values)) for values in (cells, lower, upper)]
    mesh = box(tmp_path, "--shape", shape, "--cells", lists[0], "--lower", lists[1], "--upper", lists[2], "--order", 3)
    facts = mesh.info()
    assert facts["elements"] == {name: PER_CUBE[name] * np.prod(cells) * (name == shape) for name in PER_CUBE}
    assert set(facts["boundaries"]) == {axis + end for axis in axes(shape) for end in ("min", "max")}
    assert (facts["dimension"], facts["order"], facts["lower"], facts["upper"]) == (d, 3, lower, upper)
    assert facts["volume"] == pytest.approx(np.prod(np.subtract(upper, lower)), rel=1e-14)
    assert (facts["min_scaled_jacobian"], facts["turned_faces"], facts["periodic_faces"]) == (1, 0, 0)
    mesh.assert_affine()
    names = [name.decode() for name in mesh.data["boundary_names"]]
    for element, links in enumerate(mesh.data["links"]):
        for name in (names[b] for b in links["boundary"] if b >= 0):
            axis = "xyz".index(name[0])
            assert (lower if "min" in name else upper)[axis] in mesh.nodes(element)[:, axis]


@pytest.mark.parametrize("periodic, pyramids, tets", [("xyz", 80, 128), ("yz", 88, 112)])
def test_the_mixed_box_is_the_papers(tmp_path, periodic, pyramids, tets):
    facts = box(tmp_path, "--shape", "mixed", "--cells", 4, "--periodic", periodic, "--warp", 1 / 16).info()
    assert facts["elements"] == {"hex": 16, "prism": 32, "pyramid": pyramids, "tet": tets, "quad": 0, "tri": 0}
    assert (facts["order"], facts["turned_faces"]) == (2, 0)
    assert facts["volume"] == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize("shape", KINDS)
@pytest.mark.parametrize("cells", [1, 2, 4])
def test_periodic_boxes_are_closed_however_they_are_numbered(tmp_path, shape, cells):
    cells = "2,2,1" if (shape, cells) == ("mixed", 1) else cells
    options = ["--shape", shape, "--cells", cells, "--periodic", axes(shape), "--warp", 0.02, "--order", 3]
    for shuffle in ([], ["--shuffle", 7]):
        mesh = box(tmp_path, *options, *shuffle)
        mesh.assert_watertight()
        facts = mesh.info()
        assert facts["boundaries"] == {} and facts["volume"] == pytest.approx(1, rel=1e-13)
        assert shuffle or facts["turned_faces"] == 0


def test_shuffling_reaches_every_orientation_and_depends_on_the_seed_alone(tmp_path):
    options = ["--shape", "mixed", "--cells", 6, "--shuffle"]
    mesh = box(tmp_path, *options, 1)
    links = mesh.data["links"]
    for shape, count in ((0, 8), (3, 6)):
        assert set(links["orientation"][mesh.data["shapes"] == shape].ravel()) == {-1, *range(count)}
    fingerprints = [mesh.info()["fingerprint"], *(box(tmp_path, *options, s).info()["fingerprint"] for s in (1, 2))]
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]


def test_the_2d_warp_is_the_papers(tmp_path):
    options = ["--shape", "quad", "--cells", 4, "--order", 2]
    straight, warped = (box(tmp_path, *options, "--warp", height).data["nodes"] for height in (0, 0.05))
    a, b = np.pi * (straight[:, :2] - 0.5).T
    waves = np.column_stack([np.cos(a) * np.cos(3 * b), np.sin(4 * a) * np.cos(b), 0 * a])
    assert np.allclose(warped - straight, 0.05 * waves)


@pytest.mark.parametrize("ranks", [2, 7, 8, 64])
def test_slices_of_the_file_are_balanced_and_compact(tmp_path, ranks):
    mesh = box(tmp_path, "--shape", "hex", "--cells", 16)
    facts = mesh.info("--ranks", ranks)
    neighbours = mesh.data["links"]["neighbour"]
    owner = ((np.arange(16**3) + 0.5) / 16**3 * ranks).astype(int)
    cut = (neighbours >= 0) & (owner[neighbours] != owner[:, None])
    assert facts["cut_faces"] == cut.sum() / 2
    assert facts["max_rank_cut_faces"] == np.bincount(owner, cut.sum(1)).max()
    assert facts["imbalance"] == pytest.approx(np.bincount(owner).max() * ranks / 16**3)
    assert facts["cut_faces"] < 1.6 * 3 * (ranks ** (1 / 3) - 1) * 16**2 + 100  # against cubes


def test_a_large_mesh_is_compact_on_any_number_of_ranks(tmp_path):
    mesh = box(tmp_path, "--shape", "quad", "--cells", 90)
    for ranks in 24, 50, 96:
        assert mesh.info("--ranks", ranks)["cut_faces"] < 1.5 * 2 * (ranks**0.5 - 1) * 90  # against squares


@pytest.mark.parametrize("ranks", [3, 7, 25])
def test_an_order_for_given_ranks_cuts_a_duct_straight_across(tmp_path, ranks):
    mesh = box(tmp_path, "--shape", "hex", "--cells", f"{6 * ranks},3,3", "--ranks", ranks)
    facts = mesh.info("--ranks", ranks)
    assert facts["cut_faces"] <= 1.1 * 9 * (ranks - 1) and facts["imbalance"] == 1


def test_an_order_may_be_for_more_ranks_than_elements(tmp_path):
    assert box(tmp_path, "--shape", "tri", "--cells", 3, "--ranks", 1001).info("--ranks", 18)["imbalance"] == 1


def test_info_takes_paths_from_a_pipe_and_prints_only_results(tmp_path):
    made = run("mesh", "box", "--shape", "tri", "--cells", 2, "-o", tmp_path / "new folder" / "a.h5", "--quiet")
    assert made.stderr == ""
    lines = run("mesh", "info", "-", "--json", stdin=made.stdout * 2).stdout.splitlines()
    assert [json.loads(line)["elements"]["tri"] for line in lines] == [8, 8]
    assert "8 tri" in run("mesh", "info", made.stdout.strip()).stdout
    assert "no path" in the_error(attempt("info", "-"))


@pytest.mark.parametrize("words, cause", [
    ("--shape hexa --cells 2", "did you mean 'hex'"),
    ("--shape mixed --cells 3", "even"),
    ("--shape hex --cells 2,2", "--cells"),
    ("--shape hex --cells 0", "--cells"),
    ("--shape tet --cells 100000", "limits"),
    ("--shape quad --cells 2 --periodic z", "x and y"),
    ("--shape hex --cells 2 --upper 1,0,1", "y runs from 0 to 0"),
    ("--shape hex --cells 4 --warp 0.5", "folded"),
    ("--shape hex --cell 2 --wrap 1", "--warp"),
    ("--cells 2", "--shape"),
])
def test_a_bad_box_is_refused(tmp_path, words, cause):
    assert cause in the_error(attempt("box", *words.split(), "-o", tmp_path / "box.h5"))
    assert not list(tmp_path.glob("box.h5*"))


def test_a_failed_write_keeps_the_earlier_file(tmp_path):
    earlier = box(tmp_path, "--shape", "quad", "--cells", 1).path.read_bytes()
    for limit in (0, 1000, 100000):
        result = run("mesh", "box", "--shape", "hex", "--cells", 10, "-o", tmp_path / "box.h5", status=1,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
        assert "cannot write: File too large" in result.stderr and result.stdout == ""
        assert [path.read_bytes() for path in tmp_path.iterdir()] == [earlier]


@pytest.fixture(name="sound", scope="module")
def sound_mesh(tmp_path_factory):
    return box(tmp_path_factory.mktemp("sound"), "--shape", "mixed", "--cells", 2, "--periodic", "z")


def test_checksums_are_as_documented(sound):
    assert [sound.checksum(e) for e in range(len(sound.shapes))] == list(sound.data["checksums"])


def complaints(path):
    """Of each tool that reads mesh files."""
    case = path.with_suffix(".ini")
    case.write_text("[scheme]\ndegree=1\n[initial]\nrho=1\np=1\n[boundary.*]\ntype=slip\n[time]\nsteps=1\n")
    for words in (("mesh", "info", path), ("solve", case, "--mesh", path), ("post", "vtu", path)):
        result = run(*words, status=2)
        assert result.stderr.count("error:") == 1 and "HDF5-DIAG" not in result.stderr and str(path) in result.stderr
        yield result.stderr


@pytest.mark.parametrize("name, column, value, cause", [
    ("links", "neighbour", 10**6, "out of range"),
    ("links", "neighbour", -7, "out of range"),
    ("links", "boundary", 99, "out of range"),
    ("links", "transform", 2, "out of range"),
    ("links", "face", 6, "out of range"),
    ("links", "orientation", 8, "out of range"),
    ("shapes", None, 9, "out of range"),
    ("node_starts", None, 2**62, "out of range"),
    ("source_zones", None, 1, "out of range"),
    ("nodes", None, np.nan, "not finite"),
    ("nodes", None, 0.123, "checksum"),
    ("source_ids", None, 777, "checksum"),
    ("transforms", None, 0.5, "checksum"),
])
def test_a_changed_value_is_noticed(sound, tmp_path, name, column, value, cause):
    path = tmp_path / "changed.h5"
    shutil.copy(sound.path, path)
    with h5py.File(path, "r+") as file:
        data = file[name][:]
        (data[column] if column else data)[1] = value
        file[name][:] = data
    assert cause in the_error(attempt("info", path))


def test_every_tool_refuses_damaged_foreign_and_newer_files(sound, tmp_path):
    path, whole = tmp_path / "bad.h5", sound.path.read_bytes()
    path.write_bytes(whole[:-100])
    assert all("truncated" in text for text in complaints(path))
    path.write_bytes(whole[:-100] + b"\x55" * 100)
    assert all("damaged" in text for text in complaints(path))
    path.write_bytes(whole)
    with h5py.File(path, "r+") as file:
        file.attrs["version"] = 2
    assert all("newer" in text for text in complaints(path))
    with h5py.File(path, "w") as file:
        file["x"] = [1]
    assert all("some other program" in text for text in complaints(path))
    path.write_text("$MeshFormat\n")
    assert all("not HDF5" in text for text in complaints(path))


def test_no_changed_byte_goes_unnoticed_or_crashes(sound, tmp_path):
    random, whole, path = np.random.default_rng(1), sound.path.read_bytes(), tmp_path / "changed.h5"
    expected, refused = run("mesh", "info", sound.path, "--json").stdout, 0
    for place in random.integers(len(whole), size=40):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << random.integers(8)]) + whole[place + 1:])
        # HDF5 leaks a header of its own that fails its checksum.
        result = attempt("info", path, "--json", env={"LSAN_OPTIONS": "detect_leaks=0"})
        assert result.stdout == expected or the_error(result)
        refused += result.returncode == 2
    assert refused > 20


@pytest.mark.parametrize("shape", KINDS)
def test_graded_cells_grow_by_one_factor_and_stay_affine(tmp_path, shape):
    ratios = {"x": 0.2, "y": 1000}
    grades = [word for axis, ratio in ratios.items() for word in ("--grade", f"{axis}={ratio}")]
    mesh = box(tmp_path, "--shape", shape, "--cells", 4, "--periodic", "x", "--order", 2, *grades)
    mesh.assert_affine()
    mesh.assert_watertight()
    assert mesh.info()["volume"] == pytest.approx(1, rel=1e-14)
    for d, ratio in enumerate(ratios.values()):
        lengths = np.geomspace(1, ratio, 4)
        planes = np.cumsum([0, *lengths]) / lengths.sum()
        assert np.abs(mesh.data["nodes"][:, d, None] - planes).min(axis=0).max() < 1e-15
        for element in range(len(mesh.shapes)):
            x = mesh.nodes(element)[:, d]
            assert not ((x.min() + 1e-12 < planes) & (planes < x.max() - 1e-12)).any()


@pytest.mark.parametrize("grade, cause", [("y", "form"), ("w=2", "form"), ("y=0", "between"), ("y=two", "two"),
                                          ("z=2", "no z"), ("x=2", "only one cell")])
def test_a_bad_grade_is_refused(tmp_path, grade, cause):
    assert cause in the_error(attempt("box", "--shape", "quad", "--cells", "1,4", "--grade", grade, "-o",
                                      tmp_path / "a"))


def test_numbers_may_be_formulas(tmp_path):
    facts = box(tmp_path, "--shape", "quad", "--cells", "2^2,3", "--lower", "-1/4,0", "--upper", "2*pi,max(1,3)").info()
    assert (facts["elements"]["quad"], facts["lower"], facts["upper"]) == (12, [-0.25, 0], [2 * np.pi, 3])
    for upper, cause in (("2*p,1", "'p'"), ("1,2,3", "not 2 numbers"), ("1/0,1", "finite"), ("x,1", "depend on x")):
        assert cause in the_error(attempt("box", "--shape", "quad", "--cells", 1, "--upper", upper, "-o",
                                          tmp_path / "a"))


def test_an_interrupt_leaves_no_partial_file(tmp_path):
    words = command("mesh", "box", "--shape", "quad", "--cells", 150, "--warp", 0.01, "-o", tmp_path / "box.h5")
    with subprocess.Popen(words, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        while not list(tmp_path.iterdir()) and process.poll() is None:
            time.sleep(0.001)
        process.terminate()
    assert process.returncode in (0, -signal.SIGTERM) and not list(tmp_path.glob("*.partial"))

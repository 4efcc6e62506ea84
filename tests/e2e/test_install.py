"""Installs the project as users do, away from the checkout, and runs what was installed."""

import os
import re
import shutil
import tarfile

import pytest
from toolchain import BIN, ROOT, run, run_script

BUILD = BIN.parent
TOOLS = ["mesh", "solve", "post"]

pytestmark = pytest.mark.skipif("ESDG_SANITIZED" in os.environ, reason="sanitized builds are not installed")


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason=f"needs {' and '.join(programs)}")


def check_sphere_pipeline(prefix, folder):
    env = {"PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}", "ESDG_ISA": ""}
    assert all((prefix / f"bin/esdg-{tool}").exists() for tool in TOOLS)
    script = prefix / "share/doc/esdg/examples/sphere/run"
    output = run_script(script, "--set", "time.steps=1", "--set", "scheme.degree=2", cwd=folder, env=env).stdout
    assert "potential flow" in output
    assert (folder / "out/sphere.pvd").read_text().count("<DataSet") == 2


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run_script("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved elsewhere")


def test_an_installation_works_after_it_is_moved(prefix, tmp_path):
    check_sphere_pipeline(prefix, tmp_path)


@needs("man", "help2man")
@pytest.mark.parametrize("page", ["mesh", "mesh convert", "solve", "post", "post vtu"])
def test_a_man_page_has_every_option(prefix, page):
    text = run_script("man", "-M", prefix / "share/man", "esdg-" + page.replace(" ", "-"), env={"LC_ALL": "C"}).stdout
    options = set(re.findall(r"--[a-z]+", run(*page.split(), "--help").stdout))
    assert "SYNOPSIS" in text and options and options <= set(re.findall(r"--[a-z]+", text))


@pytest.mark.parametrize(
    "line, expected",
    [
        ("esdg-mesh con", ["convert"]),
        ("esdg-mesh convert in.msh --sc", ["--scale"]),
        ("esdg-solve case.ini --wal", ["--wall-limit"]),
        ("esdg-solve ca", []),
        ("esdg-post vtu --lin", ["--linear"]),
    ],
)
def test_completion(prefix, line, expected):
    words = line.split()
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _esdg "$1" "${!#}"; echo "${COMPREPLY[@]}"'
    completion = prefix / "share/bash-completion/completions" / words[0]
    assert run_script("bash", "-c", script, completion, *words).stdout.split() == expected


@needs("dpkg-deb", "dpkg-shlibdeps")
def test_the_debian_package(tmp_path):
    run_script("cpack", "--config", BUILD / "CPackConfig.cmake", cwd=tmp_path)
    (package,) = tmp_path.glob("esdg_*.deb")
    depends = run_script("dpkg-deb", "--field", package, "Depends").stdout
    for name in ["libcgns", "libhdf5", "liblapacke", "libmuparser", r"(openmpi-bin|mpich)\b"]:
        assert re.search(f"(^|, ){name}", depends), depends
    run_script("dpkg-deb", "--extract", package, tmp_path / "root")
    check_sphere_pipeline(tmp_path / "root/usr", tmp_path)


def test_the_source_archive_holds_the_sources_and_no_build(tmp_path):
    run_script("cpack", "--config", BUILD / "CPackSourceConfig.cmake", cwd=tmp_path)
    (archive,) = tmp_path.glob("esdg-*.tar.gz")
    with tarfile.open(archive) as contents:
        modes = {member.name.partition("/")[2]: member.mode for member in contents}
    assert {"CMakeLists.txt", "solver/main.c", "docs/building.md"} <= set(modes)
    assert modes["scripts/quickstart"] & 0o100
    assert not [name for name in modes if name.startswith(("build", ".git/"))]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_a_build_of_a_clone(tmp_path):
    source, build = tmp_path / "source", tmp_path / "build"
    run_script("git", "clone", "--quiet", ROOT.as_uri(), source)
    # The same MPI as the launcher's. One instruction set and no optimiser, to be quick.
    cache = (BUILD / "CMakeCache.txt").read_text()
    mpi = re.findall(r"^(?:MPI_C_COMPILER|HDF5_C_COMPILER_EXECUTABLE):.*", cache, re.MULTILINE)
    options = [*mpi, "ESDG_TESTS=OFF", "ESDG_ISAS=baseline", "CMAKE_BUILD_TYPE=Debug", "CMAKE_C_FLAGS_DEBUG=-O0"]
    run_script("cmake", "-S", source, "-B", build, *(f"-D{option}" for option in options))
    run_script("cmake", "--build", build, "--parallel", 2)
    run_script("cmake", "--install", build, "--prefix", tmp_path / "prefix")
    shutil.rmtree(source)
    shutil.rmtree(build)
    check_sphere_pipeline(tmp_path / "prefix", tmp_path)


def test_missing_libraries_are_listed_with_their_packages(tmp_path):
    nowhere = [f"-DCMAKE_FIND_ROOT_PATH={tmp_path}", "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"]
    result = run_script("cmake", "-S", ROOT, "-B", tmp_path, "-DESDG_MPI=OFF", *nowhere, status=1)
    assert all(package in result.stderr for package in ["libcgns-dev", "liblapacke-dev"])
    assert "libopenmpi-dev" not in result.stderr

"""What the semi-discrete scheme keeps exactly: a free stream, mass, and entropy or its fall."""

import pytest
from flows import ROUGH, SHAPES_2D, SHAPES_3D, UNIFORM, box, convert, fitted, info, solve, sphere
from toolchain import long_run, shared

SLIP = {"*": {"type": "slip"}}
FARFIELD = {"*": {"type": "farfield"}}
TWO_POINT_FLUXES = ["chandrashekar", "ranocha", "pirozzoli"]
RIEMANN_SOLVERS = ["roe", "rusanov", "none", "roe-harten", "llf", "hllc"]


def rates(mesh, degree, shape="mixed", riemann="none", flux="chandrashekar", **sections):
    """Checks that mass is conserved, and gives dS/dt over the sum of its terms' magnitudes."""
    scheme = {"riemann": riemann, "volume_flux": flux}
    monitor = solve(mesh, degree, initial=fitted(ROUGH, shape), scheme=scheme, **sections).monitor
    assert abs(monitor["mass_rate"][0]) < 1e-13 * monitor["mass"][0]
    return monitor["entropy_rate"][0] / monitor["entropy_rate_scale"][0]


@pytest.mark.parametrize("shuffle", [None, 1])
@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("degree", [2, *(pytest.param(n, marks=long_run) for n in (3, 4, 5))])
def test_free_stream_on_the_warped_mixed_box(tmp_path, degree, order, shuffle):
    mesh = box(tmp_path, "mixed", 4, "--order", order, shuffle=shuffle)
    assert solve(mesh, degree, initial=UNIFORM, time={"steps": 10}).drift() < 2e-12


@long_run
@pytest.mark.parametrize("options", [(), ("--shuffle", 2)])
def test_free_stream_on_a_curved_gmsh_mesh(tmp_path, options):
    mesh = sphere(tmp_path, *options)
    assert all(info(mesh)["elements"][shape] for shape in SHAPES_3D[:4])
    for degree in range(2, 6):
        assert solve(mesh, degree, initial=UNIFORM, boundaries=FARFIELD, time={"steps": 10}).drift() < 2e-12


@pytest.mark.parametrize("degree", [1, 2, 5, 12])
def test_free_stream_in_2d(tmp_path, degree):
    mesh = box(tmp_path, "mixed2d", 4, "--order", 3, shuffle=1)
    assert solve(mesh, degree, initial=fitted(UNIFORM, "quad"), time={"steps": 10}).drift() < 2e-12


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize("shape", SHAPES_3D + SHAPES_2D)
def test_mass_and_entropy_with_jumps(tmp_path, shape, periodic):
    mesh = box(tmp_path, shape, 4, periodic=periodic, shuffle=3)
    assert (info(mesh)["turned_faces"] > 0) == (shape in ("prism", "tet", "mixed"))
    walls = None if periodic else SLIP
    assert abs(rates(mesh, 3, shape, boundaries=walls)) < 1e-13
    assert rates(mesh, 3, shape, "roe", boundaries=walls) < -1e-4
    assert rates(mesh, 2, shape, "rusanov", boundaries=walls) < -1e-4


@pytest.mark.parametrize("degree", [1, 2, *(pytest.param(n, marks=long_run) for n in range(4, 13))])
def test_entropy_is_conserved_at_every_degree(tmp_path, degree):
    mesh = box(tmp_path, "mixed", 2, warp=0.02, shuffle=degree)
    assert abs(rates(mesh, degree)) < 1e-13


def test_mass_stays_over_many_steps(tmp_path):
    mesh = box(tmp_path, "mixed", 2, periodic=False, warp=0.02, shuffle=4)
    monitor = solve(mesh, 3, initial=ROUGH, boundaries=SLIP, time={"steps": 50}).monitor
    assert monitor["mass"][-1] == pytest.approx(monitor["mass"][0], rel=1e-13, abs=0)
    assert monitor["energy"][-1] == pytest.approx(monitor["energy"][0], rel=1e-13, abs=0)
    assert monitor["entropy"][-1] < monitor["entropy"][0]


@pytest.mark.parametrize("shape", ["mixed", "mixed2d"])
def test_ranochas_flux_conserves_entropy_too(tmp_path, shape):
    mesh = box(tmp_path, shape, 4, periodic=False, shuffle=5)
    assert abs(rates(mesh, 3, shape, flux="ranocha", boundaries=SLIP)) < 1e-13
    assert rates(mesh, 3, shape, "roe", flux="ranocha", boundaries=SLIP) < -1e-4


@pytest.mark.parametrize("flux", ["weak", *(pytest.param(f, marks=long_run) for f in TWO_POINT_FLUXES)])
def test_every_pair_of_fluxes_conserves_and_keeps_a_free_stream(tmp_path, flux):
    mesh = box(tmp_path, "mixed", 2, periodic=False, warp=0.02, shuffle=6)
    for riemann in RIEMANN_SOLVERS:
        rates(mesh, 2, riemann=riemann, flux=flux, boundaries=SLIP)
        scheme = {"volume_flux": flux, "riemann": riemann}
        result = solve(
            mesh, 2, initial=UNIFORM, scheme=scheme, gas={"viscosity": 0.01}, boundaries=FARFIELD, time={"steps": 2}
        )
        assert result.drift() < 2e-12


@pytest.mark.parametrize("wall", [None, "wall", "symmetry"])
@pytest.mark.parametrize("shape", SHAPES_3D + SHAPES_2D)
def test_viscous_terms_never_produce_entropy(tmp_path, shape, wall):
    mesh = box(tmp_path, shape, 4, periodic=not wall, shuffle=7)
    walls = wall and {"*": {"type": wall}}
    assert rates(mesh, 3, shape, gas={"viscosity": 0.01}, boundaries=walls) < -1e-4


@pytest.mark.parametrize("degree", [1, 4, 9])
@pytest.mark.parametrize("shape", ["prism", "pyramid", "tet", "tri"])
def test_viscous_terms_on_the_modes_match_those_at_the_nodes(tmp_path, shape, degree):
    """A sub-grid model takes straight elements through the nodes. Pyramids then keep what a projection would drop."""
    mesh = box(tmp_path, shape, 2, "--grade", "x=2", warp=0, shuffle=3)
    on_modes = rates(mesh, degree, shape, gas={"viscosity": 0.01})
    at_nodes = rates(mesh, degree, shape, gas={"viscosity": 0.01, "subgrid": "vreman", "subgrid_constant": 1e-20})
    assert on_modes < -1e-5
    assert on_modes == pytest.approx(at_nodes, rel=0.05 if shape == "pyramid" else 1e-10)


def test_viscous_walls_keep_the_energy(tmp_path):
    mesh = box(tmp_path, "mixed", 2, periodic=False, warp=0.02, shuffle=8)
    gas = {"viscosity": 0.01, "viscosity_law": "sutherland", "reference_temperature": 1, "sutherland_temperature": 0.4}
    monitor = solve(mesh, 3, initial=ROUGH, gas=gas, boundaries={"*": {"type": "wall"}}, time={"steps": 10}).monitor
    assert monitor["energy"][-1] == pytest.approx(monitor["energy"][0], rel=1e-13, abs=0)
    assert (monitor["entropy_rate"] < 0).all()


@pytest.mark.parametrize("name, shape", [("torus_hex_p3", "hex"), ("annulus2d_p3", "tri")])
def test_rotated_periodic_faces_keep_the_identities(tmp_path, name, shape):
    mesh = convert(shared(f"meshes/files/{name}_rot_periodic.msh"), tmp_path)
    assert info(mesh)["periodic_faces"] > 0
    assert abs(rates(mesh, 3, shape, boundaries=SLIP)) < 1e-13
    assert rates(mesh, 3, shape, gas={"viscosity": 0.01}, boundaries=SLIP) < -1e-4

import datetime
import inspect
import re
from pathlib import Path

import astropy.table
import astropy.units
import numpy as np
import pandas
import pytest

import cometnav


def commands_of(program, *family):
    text = program(*family, "--help")
    if "Subcommands:" not in text:
        yield family, text
        return
    for name in re.findall(r"^  ([a-z][a-z-]*) ", text.split("Subcommands:")[1], re.M):
        if name not in ("completion", "cometnav"):
            yield from commands_of(program, *family, name)


def test_every_command_and_option_has_a_twin(program):
    commands = list(commands_of(program))
    assert len(commands) >= 29
    for words, text in commands:
        function = getattr(cometnav, "_".join(words).replace("-", "_"))
        parameters = inspect.signature(function).parameters.values()
        flags = set(re.findall(r"^  --([a-z0-9-]+)", text, re.M)) - {"json"}
        keywords = {one.name.rstrip("_").replace("_", "-") for one in parameters
                    if one.kind is one.KEYWORD_ONLY}
        assert keywords - {"progress"} == flags, words
        positionals = re.findall(r"^  [A-Z]+ ", text.split("Options:")[0], re.M)
        assert len(positionals) == len(parameters) - len(keywords), words
        assert all(one.name in function.__doc__ for one in parameters)


def files_in(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def test_a_result_is_the_commands_and_is_written_only_when_asked(program, body, labels):
    found = cometnav.landmarks(labels[:2], body=body, search_fields=0.5)
    assert found.observations.rows == found.summary["observations"] > 100
    assert "out" not in found.summary and "Frames matched: 2 of 2" in repr(found)
    assert "Landmark observations" in found._repr_html_()
    assert not list(Path().iterdir())

    printed = program("landmarks", *labels[:2], "--body", body.__fspath__(), "--search-fields", 0.5,
                      "--out", "out", "--json")
    of_program = files_in("out")
    Path("out").rename("earlier")
    assert found.write("out") == Path("out")
    assert files_in("out") == of_program
    assert found.summary | {"status": "done"} == printed

    expected = pandas.read_csv("out/observations.csv", comment="#", parse_dates=["time_utc"],
                               float_precision="round_trip")
    pandas.testing.assert_frame_equal(pandas.DataFrame(found.observations), expected)
    assert len(astropy.table.Table(found.frames)) == 2


def test_frames_may_be_objects_or_arrays(body, labels):
    frame = cometnav.read_frame(labels[0])
    rebuilt = cometnav.Frame(
        frame.pixels.astype(np.uint16), name="rebuilt", camera=frame.camera, time=frame.time,
        exposure_s=frame.exposure_s, camera_from_j2000=frame.camera_from_j2000,
        position_m=frame.position_m, sun_position_m=frame.sun_position_m)
    with pytest.raises(TypeError, match="give cometnav.Frame"):
        cometnav.landmarks(frame.pixels, body=body)
    of_file = cometnav.landmarks(labels[0], body=body).observations
    mixed = cometnav.landmarks([frame, rebuilt], body=body).observations
    for name in (frame.name, "rebuilt"):
        np.testing.assert_array_equal(mixed["sample"][mixed["frame"] == name], of_file["sample"])


def test_tables_and_bodies_may_be_objects():
    point_mass = {"name": "a point", "gm_m3_s2": 600.0}
    points_m = np.array([[1e4, 0, 0], [0, 2e4, 0]])
    in_km = astropy.table.QTable(list(points_m.T / 1e3 * astropy.units.km), names=list("xyz"))
    for points in (points_m, pandas.DataFrame(points_m, columns=["x_m", "y_m", "z_m"]), in_km):
        field = cometnav.gravity(body=point_mass, points=points, model="point-mass").gravity
        np.testing.assert_allclose(field["potential_m2_s2"], [0.06, 0.03])

    hours = np.linspace(0, 60, 400)
    times = np.datetime64("2014-04-01") + (3.6e6 * hours).astype("timedelta64[ms]")
    turn = 2 * np.pi * hours / 7.3
    flux = 1 + 0.2 * np.cos(2 * turn) + 0.05 * np.cos(turn)
    flux += np.random.default_rng(1).normal(0, 0.005, 400)
    found = cometnav.period({"time_utc": times, "light": flux}, columns={"flux": "light"})
    assert found.period_h == pytest.approx(7.3, abs=4 * found.sigma_h)


def test_the_gravity_job_keeps_each_points_place():
    points_m = np.random.default_rng(1).normal(0, 1e4, (2500, 3))
    field = cometnav.gravity(body={"gm_m3_s2": 600}, points=points_m, model="point-mass",
                             gradient=True).gravity
    ranges_m = np.linalg.norm(points_m, axis=1)
    np.testing.assert_allclose(field["potential_m2_s2"], 600 / ranges_m, rtol=1e-6)
    x_m, y_m, _ = points_m.T
    np.testing.assert_allclose(field["gxy_s2"], 3 * 600 * x_m * y_m / ranges_m**5, rtol=1e-6)


@pytest.mark.parametrize("row, message", [
    ([np.nan] * 3, "`points`: row 1 is all NaN"),
    ([1, np.nan, 3], "^`points`"),
    ([1, np.inf, 3], "^`points`"),
])
def test_no_row_of_an_array_is_dropped(row, message):
    with pytest.raises(cometnav.InputError, match=message):
        cometnav.gravity(body={"gm_m3_s2": 1}, model="point-mass", points=[[1, 2, 3], row])


def test_a_result_stands_for_its_file(demo):
    far = demo / "approach/inputs"
    index = cometnav.catalog(far / "stars.csv")
    assert cometnav.stars(far / "FAR_01.LBL", catalog=index).frames_solved == 1
    with pytest.raises(cometnav.InputError, match="catalog has no photometry.yaml"):
        cometnav.exposure(phase_deg=60, sun_distance_au=3, photometry=index)


def test_a_mesh_may_be_repaired_and_weighed():
    vertices = [[0, 0, 0], [600, 0, 0], [0, 600, 0], [0, 0, 600]]
    faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
    body = {"gm_m3_s2": 1.0, "shape": cometnav.Mesh(vertices, faces)}
    assert cometnav.gravity(body=body, points=[[9e3, 0, 0]]).volume_m3 == pytest.approx(600**3 / 6)
    if hasattr(cometnav, "shape"):
        mended = cometnav.shape(cometnav.Mesh(vertices, faces[:3]), repair=True)
        assert mended.volume_m3 == pytest.approx(600**3 / 6)


def test_no_result_is_an_error_that_keeps_the_result():
    blank = cometnav.Frame(np.random.default_rng(1).normal(100, 1, (64, 64)))
    with pytest.raises(cometnav.NoResultError, match="nothing stands above") as raised:
        cometnav.sources(blank, threshold_sigmas=10)
    assert raised.value.result.background_dn == pytest.approx(100, abs=0.2)
    assert raised.value.result.sources.rows == 0


def test_a_result_never_replaces_its_input():
    Path("gravity.csv").write_text("x_m,y_m,z_m\n1,2,3\n")
    with pytest.raises(cometnav.InputError, match="is an input"):
        cometnav.gravity(body={"gm_m3_s2": 1}, points="gravity.csv", model="point-mass", out=".")
    assert Path("gravity.csv").read_text() == "x_m,y_m,z_m\n1,2,3\n"


@pytest.mark.parametrize("keywords, error, message", [
    ({"phase_deg": 200}, cometnav.InputError, "`phase_deg`: found \"200\", expected 0 to 180"),
    ({"phase_deg": float("nan")}, cometnav.InputError, "expected a number"),
    ({"phase_deg": "60"}, TypeError, "`phase_deg`: found str"),
    ({"phase_deg": True}, TypeError, "found bool"),
    ({"phase_deg": 60 * astropy.units.deg}, TypeError, "Quantity"),
    ({"phase_dge": 60}, TypeError, "did you mean `phase_deg`"),
    ({"position_m": [1, 2]}, cometnav.InputError, r"shape \(2,\), expected \(3,\)"),
    ({"time": datetime.timedelta(1)}, TypeError, "expected a time"),
    ({"method": "guess"}, cometnav.InputError, "model, table or render"),
    ({"body": "no such.yaml", "phase_deg": 60}, cometnav.InputError, "no such.yaml"),
    ({"body": "a\0b"}, cometnav.InputError, "null"),
    ({"threads": 0}, cometnav.InputError, "`threads`"),
])
def test_bad_options_are_exceptions(keywords, error, message):
    with pytest.raises(error, match=message):
        cometnav.exposure(sun_distance_au=3, **keywords)

import datetime
import gc
import pickle

import astropy.time
import astropy.units
import numpy as np
import pandas
import pytest

import cometnav
from cometnav import Epoch, InputError

CORNERS_M = [[0, 0, 0], [600, 0, 0], [0, 600, 0], [0, 0, 600]]
FACES = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]


def test_every_kind_of_time_means_the_same_instant():
    touchdown = Epoch("2014-11-12T15:34:04.25")
    in_utc = astropy.time.Time("2014-11-12T15:34:04.25")
    paris = datetime.timezone(datetime.timedelta(hours=1))
    for time in (datetime.datetime(2014, 11, 12, 15, 34, 4, 250000),
                 datetime.datetime(2014, 11, 12, 16, 34, 4, 250000, paris),
                 np.datetime64("2014-11-12T15:34:04.250"), pandas.Timestamp(in_utc.isot + "Z"),
                 in_utc, astropy.time.Time("2014-11-12T15:35:11.434", scale="tt"),
                 pickle.loads(pickle.dumps(touchdown))):
        assert Epoch(time) - touchdown == pytest.approx(0, abs=2e-9), time
    assert in_utc.precision == 3
    assert Epoch(np.datetime64("2014-11")) == Epoch(datetime.date(2014, 11, 1))
    assert Epoch("2015-07-01") - Epoch("2015-06-30") == 86_401
    assert eval(repr(touchdown)) == touchdown < touchdown + 1


def test_views_are_not_copies_and_outlive_their_owners(labels):
    frame = cometnav.read_frame(labels[0])
    pixels, total = frame.pixels, frame.pixels.sum()
    assert np.shares_memory(pixels, frame.pixels) and not pixels.flags.writeable
    assert frame.cleaned(bias_dn=200).pixels.sum() < total == pixels.sum()
    vertices_m = cometnav.Mesh(CORNERS_M, FACES).vertices_m
    del frame
    gc.collect()
    others = [cometnav.Frame(np.ones(pixels.shape)) for _ in range(3)]
    assert others and pixels.sum() == total and vertices_m.tolist() == CORNERS_M


def test_a_camera_projects_as_a_pinhole_and_back():
    camera = cometnav.Camera.pinhole(101, 51, 1000)
    np.testing.assert_allclose(camera.project([[1, 2, 100], [0, 0, -1]]), [[60, 45], [np.nan] * 2])
    navcam = cometnav.Camera("navcam").binned(2)
    pixels = np.array([[3.0, 500], [255, 255]])
    np.testing.assert_allclose(navcam.project(navcam.directions(pixels)), pixels, atol=1e-6)


def test_the_renderer_shows_a_triangles_area():
    renderer = cometnav.Renderer(cometnav.Mesh(CORNERS_M, FACES))
    camera = cometnav.Camera.pinhole(200, 200, 1000)
    image = renderer.render(camera, [0, 0, -10_000], np.eye(3), [0, 0, -1])
    assert np.count_nonzero(image) == pytest.approx(60 * 60 / 2, rel=0.1)
    assert not image[:99].any()


def test_the_finder_is_the_jobs_and_the_renderer_predicts_the_frame(body, labels):
    frame = cometnav.read_frame(labels[0]).cleaned()
    found = cometnav.LandmarkFinder(body).find(frame)
    table = cometnav.landmarks(labels[0], body=body).observations
    np.testing.assert_array_equal(found.ids, table["landmark"])
    np.testing.assert_allclose(found.pixels[:, 0], table["sample"], atol=1e-3)
    seen = frame.camera.project((found.points_m - found.position_m) @ found.camera_from_body.T)
    assert np.median(np.abs(seen - found.pixels)) < 1
    predicted = cometnav.Renderer(body).predict(frame)
    assert np.corrcoef(predicted.ravel(), frame.pixels.ravel())[0, 1] > 0.5


def test_sources_and_stars(demo):
    line, sample = np.mgrid[:64, :80]
    spot = 3000 * np.exp(-((sample - 50.3) ** 2 + (line - 20.6) ** 2) / 4)
    noise = np.random.default_rng(1).normal(100, 2, spot.shape)
    np.testing.assert_allclose(cometnav.find_sources(cometnav.Frame(spot + noise)).pixels[0],
                               [50.3, 20.6], atol=0.02)

    far = demo / "approach/inputs"
    frame = cometnav.read_frame(far / "FAR_01.LBL").cleaned(keep_spikes=True)
    fit = cometnav.StarSolver(far / "stars.csv").solve(frame)
    assert len(fit.matched) > 20 and fit.rms_px < 0.3
    np.testing.assert_allclose(fit.camera_from_j2000, frame.camera_from_j2000, atol=2e-3)


def test_gravity_far_away_is_a_points_whatever_the_arrays_layout(body):
    field = cometnav.GravityField(body, model="fast", recentre=True)
    points_m = np.random.default_rng(1).normal(0, 1e6, (700, 3))
    gravity = field.at(points_m, gradient=True)
    ranges_m = np.linalg.norm(points_m, axis=1)
    np.testing.assert_allclose(gravity.potential_m2_s2, body.gm_m3_s2 / ranges_m, rtol=1e-3)
    np.testing.assert_allclose(np.einsum("nij,nj->ni", gravity.gradient_s2, points_m),
                               -2 * gravity.acceleration_m_s2, rtol=0.01, atol=1e-12)
    for layout in (np.asfortranarray(points_m), points_m.astype(">f8"), points_m.tolist()):
        np.testing.assert_array_equal(field.at(layout).potential_m2_s2,
                                      field.at(points_m).potential_m2_s2)
    assert field.at(np.empty((0, 3))).acceleration_m_s2.shape == (0, 3)


def test_kernels_give_the_orbit_that_was_written(demo):
    table = pandas.read_csv(demo / "orbit/trajectory.csv", comment="#")[5:9]
    kernels = cometnav.Kernels(demo / "orbit/trajectory.bsp")
    states = kernels.state("ROSETTA", 1999999, table["time_utc"])
    np.testing.assert_allclose(states[:, :3], table[["x_m", "y_m", "z_m"]], atol=1e-2)
    assert kernels.state(-226, 1999999, table["time_utc"].iloc[0]).shape == (6,)
    with pytest.raises(InputError, match="2020"):
        kernels.state(-226, 1999999, "2020-01-01")


def test_the_srif_is_weighted_least_squares():
    random = np.random.default_rng(1)
    for size in (3, 40):
        partials, values = random.normal(size=(90, size)), random.normal(size=90)
        sigmas = random.uniform(0.5, 2, 90)
        srif, other = cometnav.Srif(size), cometnav.Srif(size)
        with pytest.raises(cometnav.NoResultError):
            srif.solve()
        srif.add(partials[:50], values[:50], sigmas[:50])
        other.add(partials[50:], values[50:], sigmas[50:])
        srif.merge(other)
        weighted = partials / sigmas[:, None]
        expected = np.linalg.lstsq(weighted, values / sigmas, None)[0]
        np.testing.assert_allclose(srif.solve(), expected)
        np.testing.assert_allclose(srif.covariance(), np.linalg.inv(weighted.T @ weighted))


def test_the_flight_loop_follows_the_orbit_on_maplets(demo, body, labels):
    frames = [cometnav.read_frame(label) for label in labels[:5]]
    cometnav.maplets(frames, body=body, cell_m=14, out="maplets")
    orbit = cometnav.Kernels(demo / "orbit/trajectory.bsp")
    start = orbit.state(-226, 1999999, frames[0].time)
    loop = cometnav.FlightLoop(
        frames[0].camera, cometnav.Dynamics(body, sun_m=frames[0].sun_position_m), 1650,
        frames[0].time, start[:3] + 100, start[3:], "maplets/maplets.fits", position_sigma_m=200)
    for frame in frames:
        assert loop.plan(frame.time).exposure_s > 0
        step = loop.process(frame.pixels.astype(np.uint16), frame.time, frame.exposure_s,
                            frame.camera_from_j2000)
        assert step.status == "landmarks"
    miss_m = loop.estimate.position_m - orbit.state(-226, 1999999, frames[-1].time)[:3]
    assert np.linalg.norm(miss_m) < 60
    with pytest.raises(InputError, match="before the loop's last"):
        loop.process(frame.pixels.astype(int), frames[0].time, 1, np.eye(3))
    with pytest.raises(TypeError, match="whole numbers"):
        loop.process(frame.pixels, frame.time, 1, np.eye(3))

    saved, position_m = loop.save(), loop.estimate.position_m
    assert loop.add_range(frame.time + 600, position_m, 1000, 1) == "not_found"
    loop.restore(saved)
    np.testing.assert_array_equal(loop.estimate.position_m, position_m)
    with pytest.raises(InputError, match="damaged"):
        loop.restore(saved[:-1])

    cometnav.export_maplets("maplets/maplets.fits", flight_map=True, out="up")
    lost = cometnav.FlightLoop(
        frame.camera, cometnav.Dynamics(body, sun_m=frame.sun_position_m), 1650, frame.time,
        -position_m, start[3:], flight_map="up/flight_map.bin", stars=np.eye(3))
    step = lost.process(frame.pixels.astype(np.uint16), frame.time, frame.exposure_s, None)
    assert step.acquired and step.recovered
    np.testing.assert_allclose(step.camera_from_j2000, frame.camera_from_j2000, atol=0.01)


NAN = float("nan")
PINHOLE = cometnav.Camera.pinhole(8, 8, 10)


@pytest.mark.parametrize("attempt, error, message", [
    (lambda: cometnav.Frame(np.zeros(5)), InputError, r"shape \(5,\), expected \(n, n\)"),
    (lambda: cometnav.Frame(np.zeros((0, 4))), InputError, "a side of 0"),
    (lambda: cometnav.Frame([[1, NAN]]), InputError, "mark such pixels"),
    (lambda: cometnav.Frame([[1e300]]), InputError, "infinity"),
    (lambda: cometnav.Frame([["a"]]), TypeError, "real numbers"),
    (lambda: cometnav.Frame([[1j]]), TypeError, "real numbers"),
    (lambda: cometnav.Frame(None), TypeError, "real numbers"),
    (lambda: cometnav.Frame(np.ma.masked_equal([[1, 2]], 2)), InputError, "masked"),
    (lambda: cometnav.Frame([[1]], missing=[True]), InputError, "`missing`"),
    (lambda: cometnav.Frame([[1]], camera="navcam"), InputError, "1024 x 1024"),
    (lambda: cometnav.Frame([[1]], camera_from_j2000=-np.eye(3)), InputError, "rotation matrix"),
    (lambda: cometnav.Frame([[1]], position_m=[1, 2, 3] * astropy.units.km), TypeError, "unit"),
    (lambda: cometnav.Frame([[1]], time=np.datetime64("NaT")), InputError, "NaT"),
    (lambda: cometnav.Frame([[1]]).cleaned(dark=cometnav.Frame([[1, 2]])), InputError, "frame"),
    (lambda: cometnav.read_frame("missing.fits"), InputError, "missing.fits"),
    (lambda: cometnav.read_frame(b"\xff.fits"), InputError, ".fits"),
    (lambda: cometnav.read_frame("a", camra="navcam"), TypeError, "did you mean `camera`"),
    (lambda: cometnav.Mesh(CORNERS_M, [[0, 1, 4]]), InputError, "from 0 to 3"),
    (lambda: cometnav.Mesh(CORNERS_M, [[0, 1, -1]]), InputError, "from 0 to 3"),
    (lambda: cometnav.Mesh(CORNERS_M, [[0.5, 1, 2]]), TypeError, "whole numbers"),
    (lambda: cometnav.Mesh([[NAN] * 3] * 4, FACES), InputError, "NaN"),
    (lambda: cometnav.Mesh(CORNERS_M, FACES[:3]).mass_properties(), InputError, "no solid"),
    (lambda: cometnav.Camera.pinhole(0, 8, 10), InputError, "`width`"),
    (lambda: PINHOLE.binned(0), InputError, "`factor`"),
    (lambda: PINHOLE.project([1, 2, 3]), InputError, r"expected \(n, 3\)"),
    (lambda: cometnav.Renderer(cometnav.Mesh(CORNERS_M, FACES))
     .render(PINHOLE, [0, 0, -9], np.eye(3), [0, 0, 0]), InputError, "towards_sun"),
    (lambda: cometnav.Srif(0), InputError, "`parameters`"),
    (lambda: cometnav.Srif(2).add([[1, 2]], [1, 2]), InputError, "`residuals`"),
    (lambda: cometnav.Srif(2).add([[1, 2]], [1], 0), InputError, "`sigmas`"),
    (lambda: cometnav.Srif(2).add_prior(2, 0, 1), InputError, "0 to 1"),
    (lambda: cometnav.Srif(2).merge(cometnav.Srif(3)), InputError, "as many"),
    (lambda: Epoch("2014-13-01"), InputError, "2014-13-01"),
    (lambda: Epoch(2456974.1), TypeError, "expected a time"),
    (lambda: Epoch("2014-11-12") + NAN, InputError, "finite"),
])
def test_bad_input_is_an_exception(attempt, error, message):
    with pytest.raises(error, match=message):
        attempt()

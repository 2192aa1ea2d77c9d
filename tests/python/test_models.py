from pathlib import Path

import numpy as np
import pytest

import cometnav

GM = 600.0
START = cometnav.Epoch("2014-09-15")
POSITION_M = np.array([2e4, 0, 0])
VELOCITY_M_S = np.array([0, np.sqrt(GM / 2e4), 0])
TIMES = [START + 7200 * k for k in range(25)]


@pytest.fixture
def point():
    Path("point.yaml").write_text(f"gm_m3_s2: {GM}")
    return cometnav.Body("point.yaml")


class Outflow(cometnav.Force):
    """It falls as gravity does, so it only lessens GM."""

    def __init__(self, strength):
        self.parameters = {"outflow": strength}

    def acceleration(self, state, parameters):
        return parameters["outflow"] * state.position_m / np.linalg.norm(state.position_m) ** 3


class Radar(cometnav.Measurement):
    parameters = {"radar_bias": 0.0}

    def predict(self, index, state, parameters):
        return np.linalg.norm(state.position_m) + parameters["radar_bias"]


def test_a_circular_orbit_closes_either_way(point):
    period_s = 2 * np.pi * np.sqrt(2e4**3 / GM)
    for sign in (1, -1):
        times = [START + sign * period_s / 2, START + sign * period_s]
        path = cometnav.Dynamics(point).propagate(START, POSITION_M, VELOCITY_M_S, times)
        np.testing.assert_allclose(path.positions_m, [-POSITION_M, POSITION_M], atol=1e-3)
        assert np.linalg.det(path.transitions[1]) == pytest.approx(1)
    with pytest.raises(cometnav.NoResultError):
        cometnav.Dynamics(point).propagate(START, POSITION_M, [0, 0, 0], START + period_s)
    with pytest.raises(cometnav.InputError, match="in order"):
        cometnav.Dynamics(point).propagate(START, POSITION_M, VELOCITY_M_S, TIMES[::-1])


def test_a_force_and_its_partials_are_those_of_a_lighter_body(point):
    Path("lighter.yaml").write_text(f"gm_m3_s2: {GM - 50}")
    pushed, lighter = (
        dynamics.propagate(START, POSITION_M, VELOCITY_M_S, TIMES[-1])
        for dynamics in (cometnav.Dynamics(point, forces=[Outflow(50)]),
                         cometnav.Dynamics("lighter.yaml")))
    np.testing.assert_allclose(pushed.positions_m, lighter.positions_m, atol=1e-4)
    np.testing.assert_allclose(pushed.transitions, lighter.transitions, rtol=1e-6, atol=1e-10)


@pytest.fixture
def fitted(point):
    """A run on noisy positions of an orbit under an outflow that it does not know of."""
    truth = cometnav.Dynamics(point, forces=[Outflow(6)]).propagate(
        START, POSITION_M, VELOCITY_M_S, TIMES).positions_m
    noisy = truth + np.random.default_rng(1).normal(0, 1, truth.shape)
    table = dict(zip(("x_m", "y_m", "z_m"), noisy.T), time_utc=TIMES)
    result = cometnav.od({"body": point, "solve_for": {"gm": {}},
                          "measurements": [{"type": "position", "file": table, "sigma_m": 1}]})
    return result, truth


def estimate(result, name):
    row = list(result.parameters["name"]).index(name)
    return result.parameters["value"][row], result.parameters["sigma"][row]


def test_a_run_is_changed_and_solved_again_with_models_in_python(fitted):
    first, truth = fitted
    gm, gm_sigma = estimate(first, "gm")
    assert gm == pytest.approx(GM - 6, abs=4 * gm_sigma)

    run = first.run
    run.hold("gm")
    run.add_force(Outflow(0))
    run.solve_for("outflow", sigma=100)
    outflow, sigma = estimate(cometnav.od(run), "outflow")
    assert outflow == pytest.approx(GM - gm, abs=0.01 * sigma)
    assert sigma == pytest.approx(gm_sigma, rel=1e-3)

    run.add_measurements(Radar("radar", TIMES, np.linalg.norm(truth, axis=1) + 7, 0.1, "m"))
    run.solve_for("radar_bias", sigma=100)
    for run.sequential in (False, True):
        again = cometnav.od(run)
        bias, sigma = estimate(again, "radar_bias")
        assert bias == pytest.approx(7, abs=4 * sigma) and sigma < 0.5
        assert np.count_nonzero(again.residuals["type"] == "radar") == len(TIMES)
    assert first.run.groups == ["positions"] and run.groups == ["positions", "radar"]


def test_a_refused_change_leaves_the_run_as_it_was(fitted):
    run = fitted[0].run
    with pytest.raises(cometnav.InputError, match='did you mean "sigma"'):
        run.consider("gm", sigmas=1)
    with pytest.raises(cometnav.InputError, match="srp_scale"):
        run.hold("srp_scal")
    assert estimate(cometnav.od(run), "gm") == estimate(fitted[0], "gm")


@pytest.mark.parametrize("acceleration, error", [
    (lambda *_: 1 / 0, ZeroDivisionError),
    (lambda *_: [0, 0], cometnav.InputError),
    (lambda *_: [np.nan] * 3, cometnav.InputError),
    (lambda *_: None, TypeError),
])
def test_a_faulty_model_raises_in_the_caller(point, fitted, acceleration, error):
    force = type("Faulty", (cometnav.Force,), {"acceleration": acceleration})()
    with pytest.raises(error):
        cometnav.Dynamics(point, forces=[force]).propagate(START, POSITION_M, VELOCITY_M_S, TIMES)
    run = fitted[0].run
    run.add_force(force)
    with pytest.raises(error):
        cometnav.od(run)

import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import cometnav


def test_warnings_point_at_the_caller_and_may_be_errors():
    with pytest.warns(cometnav.CometnavWarning, match="`camera_constant` replaces it") as caught:
        plan = cometnav.exposure(phase_deg=60, sun_distance_au=3, gain="low")
    assert caught[0].filename == __file__
    assert plan.warnings == [str(one.message) for one in caught]
    with warnings.catch_warnings(), pytest.raises(cometnav.CometnavWarning):
        warnings.simplefilter("error")
        cometnav.exposure(phase_deg=60, sun_distance_au=3, gain="low")


def job_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("cometnav")]


# The callback runs only because the job has released the GIL. Left alone, it would take an hour.
def test_ctrl_c_stops_a_job(demo):
    steps = []

    def interrupt(stage, done, total):
        steps.append((stage, total))
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        cometnav.lander_descent(demo / "inputs/landing.yaml", samples=1_000_000, progress=interrupt,
                                out="out")
    assert steps == [("descents", 1_000_000)]
    for thread in job_threads():
        thread.join(120)
    assert not job_threads() and not Path("out").exists()


def test_a_failing_callback_stops_the_gravity_job(body):
    def refuse(stage, done, total):
        raise ValueError(f"{stage} of {total}")

    with pytest.raises(ValueError, match="points of 200000"):
        cometnav.gravity(body=body, points=np.full((200_000, 3), 4000.0), progress=refuse)
    for thread in job_threads():
        thread.join(60)
    assert not job_threads()


def test_ctrl_c_stops_gravity_at_many_points(body):
    field = cometnav.GravityField(body)
    points_m = np.full((5_000_000, 3), 4000.0)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        field.at(points_m)


def test_the_bar_is_drawn_and_erased(body, labels, capsys, monkeypatch):
    monkeypatch.setattr(cometnav._watch, "_QUIET_S", 0)
    cometnav.landmarks(labels[:2], body=body, progress=True, threads=1)
    shown = capsys.readouterr().err.split("\r")
    assert any(line.startswith("frames [") for line in shown) and not shown[-2].strip()


def test_threads_share_a_finder_and_agree(body, labels):
    finder = cometnav.LandmarkFinder(body)
    frames = [cometnav.read_frame(label).cleaned() for label in labels[:2]]
    with ThreadPoolExecutor(2) as pool:
        for frame, found in zip(frames, pool.map(finder.find, frames)):
            np.testing.assert_array_equal(found.pixels, finder.find(frame).pixels)


def mypy(*words):
    return subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True).stdout


def test_the_stubs_type_a_users_script():
    Path("user.py").write_text("""import datetime
import cometnav
found = cometnav.landmarks(["a.img"], body="b.yaml", camera="navcam", search_fields=1)
when: float = cometnav.Epoch(datetime.datetime.now()) - cometnav.Epoch("2014-11-12")
cometnav.navigate(cometnav.read_frame("a.img"), body=cometnav.Body("b.yaml"), maplets=found)
cometnav.exposure(phase_deg="60")
cometnav.gravity(body="b.yaml", model="slow")
""")
    errors = [line for line in mypy("mypy", "--strict", "user.py").splitlines() if "error:" in line]
    assert [line.split(":")[1] for line in errors] == ["6", "7"], errors


def test_the_benchmarks_script_is_typed():
    script = Path(__file__).parents[2] / "bench/python/through_python.py"
    assert mypy("mypy", "--strict", str(script)).startswith("Success")


def test_the_stub_of_the_pieces_lacks_nothing():
    stub = Path(cometnav.__file__).with_name("_core.pyi").read_text()
    blocks = {block.split(":")[0].split("(")[0]: block for block in stub.split("\nclass ")[1:]}
    for name, piece in vars(cometnav._core).items():
        if isinstance(piece, type):
            members = [member for member in vars(piece) if not member.startswith("_")]
            assert [one for one in members if f" {one}" not in blocks[name]] == []
        elif callable(piece):
            assert f"def {name}(" in stub

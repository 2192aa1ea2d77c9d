"""Times the package for bench_python: through_python.py BODY.yaml POINTS.bin FRAME...

Prints the seconds for the landmark job, for gravity, and for the frames on one thread and on two.
"""

import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import cometnav


def seconds_of(work: Callable[[], object]) -> float:
    """Of a second call, since the C++ times also come from a process that has done it before."""
    work()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def frames_on(threads: int) -> None:
    """Each job is held to one core, so any gain is from Python's threads."""
    with ThreadPoolExecutor(threads) as pool:
        halves = frames[::2], frames[1::2]
        list(pool.map(lambda half: cometnav.landmarks(half, body=body, threads=1), halves))


warnings.simplefilter("ignore")
body, points_file, *frames = sys.argv[1:]
points_m = np.fromfile(points_file).reshape(-1, 3)
field = cometnav.GravityField(body, model="fast")
print(seconds_of(lambda: cometnav.landmarks(frames, body=body).observations["sample"]),
      seconds_of(lambda: field.at(points_m)),
      seconds_of(lambda: frames_on(1)), seconds_of(lambda: frames_on(2)))

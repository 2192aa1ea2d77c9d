"""Times astropy's multi-term periodogram: SAMPLES FIRST_HZ STEP_HZ COUNT TERMS STRIDE RESULT.

SAMPLES holds the times, the values and the sigmas as doubles. RESULT gets the seconds taken by the
fast method, its powers, and the exact method's powers at every STRIDE-th frequency.
"""

import sys
import time

import numpy as np
from astropy.timeseries import LombScargle  # type: ignore[import]


def main(arguments: list[str]) -> None:
    samples, first_hz, step_hz, count, terms, stride, result = arguments
    time_s, values, sigmas = np.fromfile(samples).reshape(3, -1)
    frequencies_hz = float(first_hz) + float(step_hz) * np.arange(int(count))
    periodogram = LombScargle(time_s, values, sigmas, nterms=int(terms))
    start = time.perf_counter()
    fast = periodogram.power(frequencies_hz, method="fastchi2", assume_regular_frequency=True)
    seconds = time.perf_counter() - start
    exact = periodogram.power(frequencies_hz[:: int(stride)], method="chi2")
    np.concatenate([[seconds], fast, exact]).tofile(result)


if __name__ == "__main__":
    main(sys.argv[1:])

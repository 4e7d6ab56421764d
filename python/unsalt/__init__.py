"""Removes impulse noise, hot pixels, bad lines and specks from NumPy and Dask arrays.

`restore` finds G, the set of samples that are suspect, estimates those anew, and leaves all others as they were.

>>> import numpy as np, unsalt
>>> rows, columns = np.indices((64, 80))
>>> clean = np.uint8(120 + 50 * np.sin(rows / 9) + 40 * np.cos(columns / 7))
>>> noisy = unsalt.add_noise(clean, 0.3)
>>> result = unsalt.restore(noisy)
>>> result.report.noise.kind
'salt-pepper'
>>> unsalt.score(clean, result.image).psnr > 45
True
"""

from ._maps import bad_pixels
from ._method import Method, methods
from ._minimize import Solution, minimize
from ._native import VERSION as _VERSION
from ._noise import Scores, add_noise, score
from ._report import FaultCount, Finding, Report
from ._restore import Detection, Restored, detect, inpaint, restore

__version__ = _VERSION
__all__ = [
    "Detection",
    "FaultCount",
    "Finding",
    "Method",
    "Report",
    "Restored",
    "Scores",
    "Solution",
    "add_noise",
    "bad_pixels",
    "detect",
    "inpaint",
    "methods",
    "minimize",
    "restore",
    "score",
]

"""A Monte Carlo of whole spectra. It shares no code with the propagation."""

import numpy as np


class Instrument:
    """Each trial is one instrument: its systematic errors are drawn once, for all that it reads."""

    def __init__(self, terms, trials, seed, *, normal=False):
        self.terms, self.trials = terms, trials
        self.random = np.random.default_rng(seed)
        self.bounded = {
            name: self.random.normal(0, 3**-0.5, (trials, 1))
            if normal
            else self.random.uniform(-1, 1, (trials, 1))
            for name in ("zero", "linearity", "wavelength", "bandpass", "stray")
        }
        self.along = {}

    def know(self, *grids):
        """Draw the partly correlated errors on every wavelength that will be read."""
        nm = np.unique(np.concatenate(grids))
        factor = np.linalg.cholesky(np.exp(-abs(nm[:, None] - nm) / 100))
        drawn = self.random.normal(size=(self.trials, len(nm))) @ factor.T
        self.along = dict(zip(nm, drawn.T, strict=True))
        return self

    def read(self, reading, *, repeats=1):
        """`repeats` makes the mean of so many readings err as much as a single one."""
        nm, s, p = reading.wavelengths, reading.values, lambda name: self.terms.get(name, 0)
        if not self.along:
            self.know(nm)
        along = np.column_stack([self.along[at] for at in nm])
        full = s.max() if reading.quantity == "emission" else 1
        curvature = np.zeros(len(nm))
        curvature[1:-1] = (s[2:] - 2 * s[1:-1] + s[:-2]) / (nm[1] - nm[0]) ** 2
        z, own = self.bounded, repeats**0.5
        return (
            s
            + along * ((p("tile") + p("lamp")) * s + p("limit") / 3**0.5)
            + z["zero"] * p("zero") * full
            + z["linearity"] * p("linearity") * 4 * s * (1 - s / full)
            + z["wavelength"] * p("wavelength") * np.gradient(s, nm)
            + z["bandpass"] * p("bandpass") ** 2 / 12 * curvature
            + z["stray"] * p("stray") * (s.mean() - s)
            + self.random.normal(0, own * p("noise") * full, (self.trials, len(nm)))
            + self.random.normal(0, own * p("repeat"), (self.trials, 1)) * s
        )

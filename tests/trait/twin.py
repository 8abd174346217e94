"""Eqs. 1 to 8 on an even grid: trapezoids and central differences, with Richardson's rule on top.

Every kink must fall on a grid point, or the error is no series in the spacing.
"""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from popvar.models.morozov_trait import MODEL


class Grid:
    def __init__(self, params, intervals):
        self.p = p = MODEL.defaults | params
        self.R = R = np.linspace(p["R_min"], p["R_max"], intervals + 1)
        h = R[1] - R[0]
        self.q = q = np.r_[h / 2, np.full(intervals - 1, h), h / 2]
        if p["tradeoff"] == "linear":
            self.a = p["a0"] + p["delta_a"] * R
        elif p["tradeoff"] == "parabolic":
            self.a = p["a0"] + p["delta_a"] * (R - R[0]) * (R[-1] - R)
        else:
            self.a = np.interp(R, *np.transpose(p["tradeoff"]))
        x = (R[:, None] - R) / p["D"]
        w = np.exp(-np.minimum(x**2, 200)) if p["kernel"] == "gaussian" else np.maximum(1 - x**2, 0)
        w /= (w @ q)[:, None] if p["normalize"] == "printed" else q @ w
        self.births = w * R * q
        second = np.eye(len(R), k=1) - 2 * np.eye(len(R)) + np.eye(len(R), k=-1)
        second[0, 1] = second[-1, -2] = 2
        self.mixing = p["k"] * second / h**2
        self.s = q * (self.a * q.sum() / (q @ self.a) if p["saturation"] == "weighted" else 1)
        self.crowding = 1 / p["K"] if p["K"] else 0

    def slope(self, time, state):
        """For states in columns."""
        z, F = state[:-1], state[-1]
        eaten = self.a[:, None] * z / (1 + self.p["b"] * (self.s @ z))
        dz = (1 - self.crowding * (self.q @ z)) * (self.births @ z) + self.mixing @ z - eaten * F
        return np.vstack([dz, F * (self.p["theta"] * (self.q @ eaten) - self.p["m"])])

    def jacobian(self, time, state):
        return self.slope(time, state[:, None] + 1e-30j * np.eye(len(state))).imag / 1e-30

    def rest(self, room):
        roots, vectors = np.linalg.eig((room * self.births + self.mixing) / self.a[:, None])
        z, p = vectors[:, roots.real.argmax()].real, self.p
        z = z * p["m"] / (p["theta"] * (self.q * self.a) @ z - p["m"] * p["b"] * self.s @ z)
        return z, roots.real.max() * (1 + p["b"] * self.s @ z)

    def equilibrium(self, eigenvalue):
        def excess(room):
            return 1 - self.crowding * self.q @ self.rest(room)[0] - room

        z, F = self.rest(brentq(excess, 0.5, 1, xtol=1e-13) if self.crowding else 1)
        Z = self.q @ z
        found = {"eq_prey": Z, "eq_predator": F, "mean_trait": (self.q * self.R) @ z / Z}
        if eigenvalue:
            spectrum = np.linalg.eigvals(self.jacobian(0, np.r_[z, F]))
            leading = spectrum[spectrum.real.argmax()]
            found |= {"eig_real": leading.real, "eig_imag": abs(leading.imag)}
        return found | {"density": z[:: len(z) // 2] / Z}

    def series(self, times):
        start = np.r_[np.full(len(self.R), self.p["Z0"] / self.q.sum()), self.p["F0"]]
        stiff = {"method": "LSODA", "jac": self.jacobian} if self.p["k"] else {"method": "DOP853"}
        options = {"t_eval": times, "rtol": 1e-11, "atol": 1e-30, "vectorized": True}
        *z, F = solve_ivp(self.slope, times[[0, -1]], start, **options, **stiff).y
        z = np.array(z)
        Z, intake = self.q @ z, (self.q * self.a) @ z / (1 + self.p["b"] * self.s @ z)
        return {"prey": Z, "predator": F, "intake": intake, "density": (z[:: len(z) // 2] / Z).T}


def extrapolated(measure, params, intervals, levels=4):
    """`density` is at both ends and the middle."""
    results = [measure(Grid(params, intervals * 2**level)) for level in range(levels)]
    limits = {}
    for name in results[0]:
        column = np.array([result[name] for result in results])
        for order in range(1, levels):
            column = column[1:] + (column[1:] - column[:-1]) / (4**order - 1)
        limits[name] = column[0]
    return limits

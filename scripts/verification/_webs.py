"""Random food webs, as a typed model and as plain arithmetic."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Web:
    growth: list[float]
    """Negative for a consumer."""
    crowding: list[float]
    allee: list[float]
    links: list[tuple[int, int, float, float, int]]
    """The prey, its consumer, the attack rate, the saturation, and the power of the prey."""

    @property
    def size(self) -> int:
        return len(self.growth)

    @property
    def names(self) -> list[str]:
        return [f"x{i}" for i in range(self.size)]

    def per_head(self, x: np.ndarray) -> np.ndarray:
        rates = self.growth - np.multiply(self.crowding, x) - np.divide(self.allee, 1 + 3 * x)
        for prey, eater, attack, saturation, power in self.links:
            risk = attack * x[prey] ** (power - 1) / (1 + saturation * x[prey] ** power)
            rates[prey] -= risk * x[eater]
            rates[eater] += 0.5 * risk * x[prey]
        return rates

    def typed(self) -> dict[str, Any]:
        own = zip(self.names, self.growth, self.crowding, self.allee, strict=True)
        return {
            "start": dict.fromkeys(self.names, 1),
            "equations": {
                f"d{x}/dt": f"{x}*({r} - {c}*{x} - {a}/(1 + 3*{x}))" for x, r, c, a in own
            },
            "processes": {
                f"{j} eats {i}": f"x{i} + x{j} -> 1.5 x{j} at {a}*x{i}^{q}*x{j}/(1 + {b}*x{i}^{q})"
                for i, j, a, b, q in self.links
            },
        }


def draw_web(random: np.random.Generator) -> Web:
    def spread(low: float, high: float) -> float:
        return float(f"{low * (high / low) ** random.random():.4g}")

    size = int(random.integers(2, 5))
    basal = [True, *(random.random(size - 1) < 0.2).tolist()]
    links = [
        (i, j, spread(0.3, 5), spread(0.05, 3), int(random.choice([1, 1, 2])))
        for j in range(size)
        for i in range(j)
        if not basal[j] and (i == j - 1 or random.random() < 0.4)
    ]
    return Web(
        [spread(0.5, 3) if is_basal else -spread(0.02, 0.5) for is_basal in basal],
        [
            spread(0.02, 1) if is_basal else spread(1e-3, 0.1) * (random.random() < 0.4)
            for is_basal in basal
        ],
        [spread(0.3, 3) * (is_basal and random.random() < 0.3) for is_basal in basal],
        links,
    )

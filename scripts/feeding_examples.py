"""Write the synthetic examples of `popvar feeding` to configs/, or to the folder given."""

import sys
from pathlib import Path

import numpy as np

# Group: individuals, sessions, mean rate, CV between individuals, SD between sessions.
GROUPS = {"steady": (25, 6, 20.0, 0.35, 3.0), "erratic": (25, 5, 30.0, 0.2, 7.0)}
MISSING = 0.04
STATIONS, MAX_RATE, HALF_SATURATION, NOISE, MIGRANTS = 16, 12.0, 2.0, 0.4, 0.35
LAYERS = {"0-20": 3.0, "20-50": 1.2, "50-100": 0.3}
"""Median food."""


def trials(random: np.random.Generator) -> list[str]:
    lines = ["# Synthetic data, not measurements. True values:"]
    for group, (_, _, mean, cv, noise) in GROUPS.items():
        lines.append(
            f"# {group} has mean {mean:g} and individual_cv {cv:g} with noise SD {noise:g}"
        )
    lines.append("group,individual,session,rate")
    for group, (individuals, sessions, mean, cv, noise) in GROUPS.items():
        for individual in range(1, individuals + 1):
            own = random.gamma(1 / cv**2, mean * cv**2)
            for session in range(1, sessions + 1):
                rate = random.gamma((own / noise) ** 2, noise**2 / own)
                if random.random() > MISSING:
                    lines.append(f"{group},C{individual},{session},{rate:.2f}")
    return lines


def stations(random: np.random.Generator) -> list[str]:
    lines = [
        "# Synthetic data, not measurements. True values:",
        f"# max_rate {MAX_RATE:g} and half_saturation {HALF_SATURATION:g} with noise SD {NOISE:g}",
        f"# {MIGRANTS:.0%} of the samples below the top layer fed in the layer above",
        "station,layer,food,rate",
    ]
    for station in range(1, STATIONS + 1):
        food = np.array(list(LAYERS.values())) * random.lognormal(0, 0.7)
        food *= random.lognormal(0, 0.25, len(LAYERS))
        for index, layer in enumerate(LAYERS):
            grazed = food[index - 1 if index and random.random() < MIGRANTS else index]
            rate = MAX_RATE * grazed / (HALF_SATURATION + grazed) + random.normal(0, NOISE)
            lines.append(f"St{station},{layer},{food[index]:.2f},{max(rate, 0):.2f}")
    return lines


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "configs"
    for make in (trials, stations):
        text = "\n".join(make(np.random.default_rng(1))) + "\n"
        (folder / f"synthetic-feeding-{make.__name__}.csv").write_text(text, encoding="utf-8")

"""The trait benchmark on 12 nodes, whatever the default."""

from benchmarks import trait


def main() -> None:
    trait.main(nodes=12)

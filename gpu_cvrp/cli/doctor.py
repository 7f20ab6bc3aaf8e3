"""`gpu-cvrp doctor`."""

import sys

import click


@click.command()
def doctor() -> None:
    """Report versions and devices, and test that each back end gives the reference's bits."""
    from ..bench.self_test import compare_with_reference, describe_machine, usable_backends

    for label, fact in describe_machine().items():
        print(f"{label:<12}{fact}", flush=True)
    healthy = True
    for backend in usable_backends():
        for algorithm in ("ga", "hybrid"):
            fault = compare_with_reference(backend, algorithm)
            verdict = f"FAILED: {fault}" if fault else "identical to the numpy reference"
            print(f"self-test   {backend}, {algorithm}: {verdict}", flush=True)
            healthy &= fault is None
    sys.exit(0 if healthy else 1)

"""The papers' figures and claims, run and checked."""

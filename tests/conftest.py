import pytest


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    """Default outputs go to ./results, so every test gets a folder of its own."""
    monkeypatch.chdir(tmp_path)

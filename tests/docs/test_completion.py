import os
from pathlib import Path

import pytest

from tests.docs.pages import output_of
from tests.support import cli


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("run expt", {"expt1", "expt2", "expt3", "expt9.yaml"}),
        ("sweep morozov-co", {"morozov-cohorts", "morozov-cohorts-typed", "morozov-column"}),
        ("models k", {"karev-map", "karev-map-typed"}),
        ("run folder/", set()),
    ],
)
def test_tab_offers_names_without_loading_numba(line, expected):
    Path("expt9.yaml").touch()
    request = {
        "_POPVAR_COMPLETE": "complete_bash",
        "COMP_WORDS": f"popvar {line}",
        "COMP_CWORD": "2",
        "PYTHONPROFILEIMPORTTIME": "1",
    }
    done = cli(env=os.environ | request)
    assert set(done.stdout.split()) == expected
    imported = {entry.split()[-1] for entry in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "scipy"}


def test_bash_completes_once_it_is_installed(tmp_path):
    script = """
    popvar --install-completion >/dev/null
    source ~/.bashrc
    COMP_WORDS=(popvar init rich) COMP_CWORD=2
    _popvar_completion popvar
    echo "${COMPREPLY[@]}"
    """
    assert output_of("bash", "-ec", script, HOME=str(tmp_path)) == "richmond-acartia\n"

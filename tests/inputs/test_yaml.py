import math
import random
from pathlib import Path

import pytest
import yaml

import popvar
from popvar.inputs.mistakes import Mistakes
from popvar.inputs.yaml_io import dump_yaml, parse_yaml
from tests.support import refusal, write


def parsed(text):
    return parse_yaml(text, "test", Mistakes()).plain()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-3", 0.001),
        ("010", 10),
        ("0x10", 16),
        ("no", "no"),
        ("1:10", "1:10"),
        ("2013-08-02", "2013-08-02"),
        ("'12'", "12"),
        ("!!str 12", "12"),
        ("True", True),
        ("~", None),
        ("-.inf", -math.inf),
        ("\u22120.4", -0.4),
        ("[1,2,3, 4]", [1, 2, 3, 4]),
        ("[[1,2], [3,4]]", [[1, 2], [3, 4]]),
    ],
)
def test_scalars_follow_yaml_1_2(text, value):
    assert parsed(text) == value
    assert type(parsed(text)) is type(value)


def test_anchors_and_merge_keys():
    text = "a: &a {x: 1, y: 2}\nb: &b {y: 3, z: 4}\nc: {x: 0, <<: [*a, *b]}"
    assert parsed(text)["c"] == {"x": 0, "y": 2, "z": 4}


def test_dumped_values_read_back_in_both_yaml_versions():
    rng = random.Random(1)
    words = [
        "1e3",
        "no",
        "010",
        "null",
        "<<",
        "a: b",
        "é\n#",
        "",
        "=1+1",
        "0o7",
        "1:10",
        "\u22121",
    ]

    def value(depth):
        kind = rng.randrange(4 if depth else 2)
        if kind == 0:
            return rng.choice(words)
        if kind == 1:
            return rng.choice([None, True, 7, 1e22, rng.gauss(0, 1) * 10 ** rng.randint(-30, 30)])
        if kind == 2:
            return [value(depth - 1) for _ in range(rng.randrange(4))]
        return {word: value(depth - 1) for word in rng.sample(words, 3)}

    for _ in range(200):
        original = value(3)
        assert parsed(dump_yaml(original)) == original
        assert yaml.safe_load(dump_yaml(original)) == original


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_reads_the_same(encoding, ending):
    text = "model: richmond-acartia\ndescription: 12 °C – µg\nparams:\n\u00a0 cv: 0.25\n"
    Path("c.yaml").write_bytes(text.replace("\n", ending).encode(encoding))
    config = yaml.safe_load(popvar.load("c.yaml").config)
    assert (config["description"], config["params"]["cv"]) == ("12 °C – µg", 0.25)


def laughs():
    levels = [f"l{i + 1}: &l{i + 1} [{', '.join([f'*l{i}'] * 10)}]" for i in range(12)]
    return "\n".join(["l0: &l0 1", *levels])


def alias_ladder():
    return "\n".join(["l0: &l0 1", *(f"l{i + 1}: &l{i + 1} [*l{i}]" for i in range(2000))])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: "a: " + "[" * 100_000, "c.yaml:1: nested deeper than the limit of 32"),
        (alias_ladder, "c.yaml:33: nested deeper"),
        (laughs, "c.yaml:7: more than the limit of 1,000,000 values"),
        (lambda: "a: &a [*a]", "alias *a has no finished &a"),
        (lambda: "a: !!python/object/apply:os.getcwd []", "is not supported"),
        (lambda: "a: 1\n---\nb: 2", "c.yaml:3: a second document"),
        (lambda: "a: 1\nb: \x07", "c.yaml:2: holds a control character"),
        (lambda: "a: 1\nb: [1, 2\nc: 3", "starts on line 2"),
        (lambda: "```yaml\na: 1\n```", "c.yaml:1: a Markdown fence"),
        (lambda: "# only a comment", "the config is empty"),
    ],
)
def test_unreadable_or_oversized_text_is_refused(make, cause):
    assert cause in refusal(write("c.yaml", make()))


def test_a_file_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("popvar.inputs.text.MOST_BYTES", 5_000_000)
    assert "larger than the limit of 5 MB" in refusal(write("c.yaml", "#" * 5_000_001))


def test_a_description_that_reads_like_a_number_stays_text():
    config = write("c.yaml", "model: karev-map\ndescription: 1234e567")
    assert popvar.load(config).description == "1234e567"


def test_mixed_encodings_are_refused_and_not_garbled():
    Path("c.yaml").write_bytes("description: µg\n".encode() + "# 12 °C\n".encode("cp1252"))
    assert "c.yaml:2: mixes UTF-8 with another encoding" in refusal("c.yaml")


def test_a_binary_file_is_refused():
    Path("c.yaml").write_bytes(b"\x89HDF\r\n\x1a\n\0\0\x08\x08" + bytes(range(256)))
    assert "is not a text file" in refusal("c.yaml")

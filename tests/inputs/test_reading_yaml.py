from typing import Literal

import pytest
from pydantic import Field

from corruflow import InputError
from corruflow.design.files.values import Length
from corruflow.inputs.mapping import MAX_BYTES, read_mapping
from corruflow.inputs.schema import Section, validate

TEXT = "title: Prüfstand\nsurface:\n  depth: 200 µm\n"
CONTENT = {"title": "Prüfstand", "surface": {"depth": "200 µm"}}
ALIAS_BOMB = "a0: &a0 [1, 2]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "in.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_mapping(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TEXT.encode().replace("µ".encode(), b"\xb5"),
        TEXT.replace("\n", "\r\n") + "\x1a",
        TEXT.replace("\n", "\r"),
        TEXT.replace("  ", "\t"),
        TEXT.replace(" ", "\u00a0"),
        TEXT.replace("Prüfstand", "“Prüfstand”"),
        f"```yaml\n{TEXT}```\n",
        f"---\n{TEXT}---\n",
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, content):
    assert read(content) == CONTENT


def test_another_code_page_is_not_garbled_in_silence(read):
    with pytest.warns(UserWarning, match="line 2 is not UTF-8"):
        assert read("a: 1\n# глубина\n".encode("cp1251")) == {"a": 1}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e3", 1000.0),
        ("010", 10),
        ("no", "no"),
        ("1:30", "1:30"),
        (".nan", ".nan"),
        ("2024-05-01", "2024-05-01"),
        ("'5'", "5"),
        ("[5,20,100]", [5, 20, 100]),
        ("[2,2 mm, 2,5 mm, 3 mm]", ["2,2 mm", "2,5 mm", "3 mm"]),
        ("[2mm,3mm]", ["2mm", "3mm"]),
        ("{from: 1,5 mm, to: 2,5, count: 3}", {"from": "1,5 mm", "to": "2,5", "count": 3}),
        ("[&a {x: 1, y: 2}, {<<: *a, y: 3}]", [{"x": 1, "y": 2}, {"x": 1, "y": 3}]),
    ],
)
def test_values_mean_what_they_look_like(read, text, value):
    assert read(f"key: {text}") == {"key": value}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# nothing\n", "is empty"),
        ("- 1\n", "holds a list"),
        ("a: 1\n---\na: 2\n", "several documents"),
        ("a:\n  b: 1\n  b: 2\n", r"a\.b: is given twice, first on line 2"),
        ("a: [2,2 mm]", "a: has '2,2 mm' in a list"),
        ("a: [0,7, 5]", "a: has '0,7' in a list"),
        ("a: [1,000]", "a: has '1,000' in a list"),
        ("a: [1, 2\nb: 3\n", "line 1"),
        ("a:\n  b:2 mm\n  c: 3\n", "line 2.*space after the colon"),
        ("a:\n  b: 1\n\tc: 3\n", "not tabs"),
        ("a: !!python/name:os.getcwd ''", "a: has the tag"),
        ("a: &a [*a]", "names no anchor"),
        ("a: " + "[" * 50 + "]" * 50, "nested deeper than the limit"),
        (ALIAS_BOMB, "limit of 250,000 values"),
        ("#" * (MAX_BYTES + 1), "larger than the limit of 2 MB"),
        (b"PK\x03\x04abc", "office document"),
        (bytes(range(256)), "not text"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_is_refused_by_name_and_cause(read, content, message):
    with pytest.raises(InputError, match=rf"in\.yaml: .*{message}"):
        read(content)


class Pack(Section):
    width: Length
    factor: float = Field(1, gt=0)
    flow: Literal["counter-flow", "parallel"] = "parallel"


class Plant(Section):
    pack: Pack | list[Pack]


def test_sections_forgive_case_commas_and_empty_keys():
    typed = {"Pack": [{"WIDTH": "2 cm", "factor": "1,5", "flow": "Counter Flow"}]}
    typed["Pack"].append({"width": "1 m", "factor": None})
    assert validate(Plant, typed, "f").model_dump()["pack"] == [
        {"width": 0.02, "factor": 1.5, "flow": "counter-flow"},
        {"width": 1, "factor": 1, "flow": "parallel"},
    ]


@pytest.mark.parametrize(
    ("pack", "message"),
    [
        ({"widht": "1 m"}, "pack.widht: is not a key here; did you mean 'width'?"),
        ({"width": 2}, "pack.width: is 2, with no unit"),
        ({"width": "1 m", "Width": "2 m"}, "pack.width: is given twice"),
        ({"width": "1 m", "factor": -1}, "pack.factor: is -1; it must be greater than 0"),
        ({"width": "1 m", "factor": True}, "pack.factor: is true; it must be a number"),
        ([{"width": "1 m"}, {}], "pack[2].width: is missing"),
    ],
)
def test_section_errors_name_the_file_and_the_key(pack, message):
    with pytest.raises(InputError) as caught:
        validate(Plant, {"pack": pack}, "f")
    assert str(caught.value).startswith(f"f: {message}")

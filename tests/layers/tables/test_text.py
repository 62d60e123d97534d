"""Decoding and splitting text, which need no QGIS."""

import pytest

from clusterscan.core import InputError
from clusterscan.host import system
from clusterscan.layers.tables.files.split import Misfit, dialects, spaced
from clusterscan.layers.tables.files.text import read_text


class Said(list):
    note = warn = list.append


def read(tmp_path, text, encoding, **hints):
    (tmp_path / "tábla é.csv").write_bytes(text.encode(encoding))
    return read_text(tmp_path / "tábla é.csv", Said(), **hints)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Łódź Kraków", "cp1250"),
        ("Łódź Śląsk", "iso8859-2"),
        ("Тверь Орёл", "cp1251"),
        ("Тверь Орёл", "koi8-r"),
        ("Αθήνα Βόλος", "cp1253"),
        ("Muğla Şile", "cp1254"),
        ("東京都 大阪府", "cp932"),
        ("北京市 广东省", "gb18030"),
        ("서울 부산", "cp949"),
        ("Köln Fürth", "cp850"),
        ("Köln Fürth", "mac-roman"),
        ("Тверь Орёл", "utf-16-le"),
        ("Köln Fürth", "utf-8-sig"),
    ],
)
def test_the_encoding_is_the_one_in_which_the_ids_match(names, encoding, tmp_path):
    text = "id,cases\r\n" + "".join(f"{name},12\r\n" for name in names.split())
    assert read(tmp_path, text, encoding, stated="windows-1252", sought=names.split()) == text


def test_the_layer_s_encoding_then_the_system_s(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "code_page", lambda: "cp1251")
    assert read(tmp_path, "Тверь", "cp1251", stated="System") == "Тверь"
    assert read(tmp_path, "Тверь", "cp1251", stated="UTF-8") == "Тверь"
    assert read(tmp_path, "Βόλος", "cp1253", stated="windows-1253") == "Βόλος"
    assert read(tmp_path, "Βόλος", "utf-8", stated="windows-1253") == "Βόλος"


def test_what_is_no_text_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a text file"):
        read(tmp_path, "PK" + "x" * 300 + "\0", "ascii")
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / "absent.csv", Said())


def test_the_commonest_separator_is_tried_first():
    assert list(next(dialects('a;b\n1,5;"x;y"\n', "t"))) == [(1, ["a", "b"]), (2, ["1,5", "x;y"])]


def test_columns_of_spaces():
    lines = [
        "Area name   Age group  Deaths",
        "San Juan    All ages       12",
        "Taos                        3",
        "Eddy 65+ 4",
    ]
    rows = [cells for _, cells in next(spaced(lines, 0))]
    assert rows[:4] == [
        ["Area name", "Age group", "Deaths"],
        ["San Juan", "All ages", "12"],
        ["Taos", "", "3"],
        ["Eddy", "65+", "4"],
    ]
    assert type(list(next(spaced(["id  age  n", "01001 5"], 0)))[1][1]) is Misfit

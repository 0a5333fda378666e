"""Files as R, pandas, spreadsheets and people write them. Each error's advice is followed."""

import contextlib
import io
import json
import tracemalloc

import numpy as np
import pandas as pd
import permuta
import pytest

import permcount as pc
from permcount.cli.files import reader, source
from permcount.reading.ties import DISTINCT
from tests import naive


def counts(output):
    return list(map(int, output.split()))


@pytest.mark.parametrize(
    "text",
    [
        "{2,4,1,3}",
        "Perm((1, 3, 0, 2))",
        "c(2, 4, 1, 3)",
        "c(2L, 4L, 1L, 3L)",
        "Permutation([1, 3, 0, 2])",
        "array([1, 3, 0, 2], dtype=uint8)",
        "[np.int64(2), np.int64(4), np.int64(1), np.int64(3)]",
        "0,2;4;−1,5;3",
        "0,2\t4\t0,15\t3",
        '"2" "4" "1" "3"',
        "２ ４ １ ３",
        "[2413]",
        str(permuta.Perm([1, 3, 0, 2, *range(10, 3, -1)])),
    ],
)
def test_the_library_and_the_command_read_the_same_spellings(run, text):
    assert run("count 2413 in", text) == "1\n"
    assert json.loads(run("profile in --format json", text)) == pc.profile(text, 3)
    assert run(["count", text, "in"], text) == "1\n"


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ('"V1" "V2" "V3"\n"1" 0.1 0.2 0.3', [0]),
        ('"V1" "V2" "V3"\n"Mazda RX4" 3 2 1\n"Fiat 128" 1 3 2', [3, 1]),
        ("V1 V2 V3\n1 0.1 0.2 0.3", [0]),
        ("a b c\n1 0.1 0.2 0.3\n2 0.1 0.2 0.3\n3 0.3 0.2 0.1", [0, 0, 3]),
        ('"V1","V2","V3"\n"1",0.1,0.2,0.3', [0]),
        ('"","V1","V2","V3"\n"1",0.1,0.2,0.3', [0]),
        ('"";"V1";"V2";"V3"\n"1";0,1;0,2;0,3', [0]),
        ('"x"\n"1" 0.5\n"2" 0.3\n"3" 0.4', [2]),
        ("\ta\tb\tc\n1\t0.1\t0.2\t0.3", [0]),
        (",a,b,c\n1,0.1,0.2,0.3", [0]),
        (",0,1,2\n1,0.1,0.2,0.3", [0]),
        (",value\n0,3.5\n1,2.5\n", [1]),
        (",0\n0,3.5\n1,2.5\n", [1]),
        ("Unnamed: 0,a,b,c\n7,0.1,0.2,0.3", [0]),
        ("My three words\n2 4 1 3\n1 2 4 3", [3, 1]),
        ("My three words\n1 2 4 3\n2 4 1 3\n3 1 2 4", [1, 3, 2]),
        ("My three words\n0.2 0.4 0.1 0.3", [3]),
        ("1,5;2,7;0,3", [2]),
        ("```\n2 4 1 3\n3 2 1\n```\n", [3, 3]),
        ("Here you are:\n\n```csv\n3\n1\n2\n```", [2]),
        ("(1,2)(2,1)", [0, 1]),
        ("(1,3,2)", [1]),
        ("9007199254740993\n9007199254740992\n9007199254740994", [1]),
        ("0.10000000000000000002\n0.1\n0.10000000000000000001\n1e500\n1e400", [3]),
        ("1e-500 1e-400 0\n3 2 1", [2, 3]),
    ],
)
def test_files_that_are_clear(run, data, expected):
    assert counts(run("count 21 in", data)) == expected


@pytest.mark.parametrize("separator", [",", "\t", ";", " "])
@pytest.mark.parametrize("columns", [None, list("abcd")])
def test_what_pandas_writes(run, separator, columns):
    rows = np.random.default_rng(0).random((5, 4))
    frame = pd.DataFrame(rows, columns=columns)
    expected = pc.count_many(rows, "21").tolist()
    for data in (frame.to_csv(sep=separator), frame.to_string()):
        assert counts(run("count 21 in", data)) == expected
        name = "d" if columns else "0"
        assert counts(run(f"count 21 in --column {name}", data)) == [
            pc.count(frame.iloc[:, -bool(columns)], "21")
        ]


@pytest.mark.parametrize(
    ("data", "found", "warning", "advice", "right"),
    [
        ("year,value\n2001,3.5\n2002,2.5\n2003,4.5", [1] * 3, "--column", "--column value", [1]),
        ("2001 3.5 7\n2002 2.5 8\n2003 4.5 1", [2, 2, 3], "--column", "--layout rows", [2, 2, 3]),
        ("A987654321\n321", [3], "line 1: 'A987654321' was dropped", "--skip 1", [3]),
        ("x\n<LOD\n3\n2", [1], "line 2: '<LOD' was dropped", "--skip 2", [1]),
        ("x\nabsent\n3\n2", [1], "line 2: 'absent' was dropped", "--skip 2", [1]),
        ("0\n-1.5\n-0.5", [2], "--skip 1", "--skip 1", [0]),
    ],
)
def test_doubts_and_their_advice(run, data, found, warning, advice, right):
    assert counts(run("count 21 in", data, warns=warning)) == found
    assert counts(run(f"count 21 in {advice}", data)) == right


@pytest.mark.parametrize(
    ("options", "data", "found", "warning"),
    [
        ("", "3\n\n2\n1\n\n\n", [3], "line 2 is blank"),
        ("--column x", "x\n3\n\n2\n1\n\n\n", [3], "line 3 is blank"),
        ("", "a b c\n2 0.1 0.2 0.3\n5 0.4 0.5 0.6", [3, 3], "row names"),
        ("", "a,b,c\n2,4,5,6\n7,9,8,10", [0, 1], "row names"),
        ("--column mm", "day,mm\n1,0,5\n2,1,4", [1], "row name"),
        ("--column 2", "Site,Oslo\nHeight,400\n2020-01-01,3\n2020-01-02,2", [3], "--skip 2"),
        ("--column 3", "name,2019,2020\na,3,1\nb,2,2\nc,1,3", [3], "--skip 1"),
        ("--column 2", "a,NA\nb,3\nc,2\nd,1", [3], "taken for a header"),
        ("--column v", "k,v\na,3\n,\nc,2", [1], "line 3 is blank"),
        ("", "4 000;3", [2], "thousands"),
        ("--column 2", "1,about 2\n2,3.5\n3,1.5", [1], "taken for a header"),
        ("", "(3)\n(2)\n", [1], "read as positive"),
        ("", "a b c\n1 0.1 0.2 0.3", [3], "row names"),
        ("--column v", "k,v\na,2\nb,1\nTotal,3", [1], "line 4 says Total"),
        ("--column 1", ",0,1\n0,1,9\n1,2,8", [1], "taken as a name"),
        ("--column 2", "land,2020\nPeru,3.5\nChad,2.5", [3], "--skip 1"),
        ("--column v", "k;v\na;1.200\nb;950", [0], "decimals or thousands"),
        ("--layout cycles", "(1,2)\n(1,3)", [1, 3], "line 1 has 2 points"),
    ],
)
def test_other_doubts(run, options, data, found, warning):
    assert counts(run(f"count 21 in {options}", data, warns=warning)) == found


@pytest.mark.parametrize(
    ("options", "data", "message", "advice", "right"),
    [
        ("", "(1,2)(3,4)", "--layout cycles", "--layout cycles", [2]),
        ("", "(1 2) (3 4)", "--layout rows", "--layout rows", [0, 0]),
        ("", "Title\n(1,2)(2,3)\n", "line 2", "--layout rows", [0, 0]),
        ("", "2024-01-01 08:00,0.81\n2024-01-02 08:00,0.79", "--column", "--column 2", [1]),
        ("", "0.81\tN\n0.79\tN", "--column", "--column 1", [1]),
        ("", "name,size\nAlice,3\nBob,2", "--column", "--column size", [1]),
        ("", "a,b,c\n1,,3\n2,5,1", "--column", "--column c", [1]),
        ("", "x\n1,5\n2,7\n0,3", "--column", "--column x", [2]),
        ("--column y", "y\nann 3\nbob 2", "--skip 1", "--skip 1 --column 2", [1]),
        ("--column z", '"" "y"\n"0" "18,2"\n"1" "24,8"\n"2" "3,5"', "1 'y'", "--column y", [2]),
        ("--column z", "x,y\n1,2\n2,1", "1 'x', 2 'y'", "--column y", [1]),
        ("--column 3", "1,2.5\n2,1.5", "from 1 to 2", "--column 2", [1]),
        ("--column ab", "A b,aB\n1,2\n2,1", "several columns", "--column aB", [1]),
        ("--column v", "k,v\ntext,m/s\na,2\nb,1", "line 2", "--skip 2 --column 2", [1]),
        (
            "--column v",
            "t,v\n1,5\n2,5",
            "line 3: 5 is a tie with line 2",
            "--column v --ties first",
            [0],
        ),
        ("--column v --by t", "t,v\n1,5\n1.0,4", "--ties", "--column v --by t --ties first", [1]),
    ],
)
def test_errors_and_their_options(run, options, data, message, advice, right):
    assert message in run(f"count 21 in {options}", data, fails=True)
    assert counts(run(f"count 21 in {advice}", data)) == right


@pytest.mark.parametrize(
    ("options", "data", "message", "old", "new", "right"),
    [
        ("", "x\n1\n(2)\n3", "line 3", "(2)", "-2", 1),
        ("", '2.5,"4,000.25",3', "1234.5", '"4,000.25"', "4000.25", 1),
        (
            "--column 2",
            "t,v\n1,#DIV/0!\n2,3.5\n3,1.5",
            "line 2: the value is missing",
            "#DIV/0!",
            "0",
            1,
        ),
        ("--column 2", "t,v\n1,about 2\n2,3.5\n3,1.5", "line 2: 'about 2'", "about ", "", 2),
        ("", 'y\n""\n3.0\n2.0', "line 2: a value is missing", '""', "4", 3),
        ("--column y", 'y\n""\n3.0\n2.0', "line 2: the value is missing", '""', "4", 3),
        ("--column y --by t", "t,y\n9:30,3\n10:30,2", "09:30", "9:30", "09:30", 1),
        ("--column mm", "day,mm\n7,0,5\n3,1,4", "quotes", "0,5\n3,1,4", '"0,5"\n3,"1,4"', 0),
        ("--column y", " y e\n0 3.5 \n1 2.5 ", "commas or tabs", " ", ",", 1),
        (
            "--column v --by t",
            "t v\n2020-01-01 08:00 3\n2020-01-02 07:00 2",
            "quotes",
            "2020-01-01 08:00 3\n2020-01-02 07:00",
            '"2020-01-01 08:00" 3\n"2020-01-02 07:00"',
            1,
        ),
        ("", "1,200;950", "1234.5", "1,200", "1200", 1),
        ("", "1,5;2,7\n3,5", "line 2", "1,5;2,7\n3,5", "3.5;2.7", 1),
        ("", ",1,2\n7,1,2", "missing", ",1,2\n", "", 2),
        ("--column v", "t,v\n1,3\n2,\n3,1", "line 3: the value is missing", "2,\n", "", 1),
        ("--column v", "t,v\n1,NA\n2,3\n3,1", "line 2: the value is missing", "NA", "0", 1),
        ("--column 2", "1,NA\n2,3\n3,1", "line 1: the value is missing", "NA", "0", 1),
        ("--column v", "t,v\n1,3\n2,nan", "line 3: the value is missing", "nan", "0", 1),
        ("--column v", "t,v\n1,5%\n2,12%", "line 2: '5%' is not", "%", "", 0),
        ("--column v", "t,v\n1,3\nA, B,2\n3,1", "line 3 has 3 cells", "A, B", '"A, B"', 3),
        ("--column v", 't,v\n1,3\n"A,2\n3,1', "line 3", '"A', "A", 3),
        ("--column v", "t;v\n1;1,200\n2;950", "decimals or thousands", "1,200", "1200", 1),
        ("--column v", "t;v\n1;1,5\n2;0.5", "line 3", "1,5", "1.5", 1),
        (
            "--column v --by t",
            "t,v\n2/1/2024,1\n2023-01-01,2",
            "line 3",
            "2/1/2024",
            "2024-02-01",
            1,
        ),
        ("--column v --by t", "t,v\n2024-01-02T00:00Z,1\n2024-01-01,2", "line 3", "T00:00Z", "", 1),
        ("--layout cycles", "(1,2)(2,3)", "disjoint", "(1,2)(2,3)", "(1,2,3)", 2),
    ],
)
def test_errors_and_their_edits(run, options, data, message, old, new, right):
    assert message in run(f"count 21 in {options}", data, fails=True)
    assert counts(run(f"count 21 in {options}", data.replace(old, new))) == [right]


TABLE = (
    "when,Größe (m),note\n"
    '2024-03-01,0.2,"a, b"\n2024-04-01,4,\n2024-01-01,-1.5,"O\'Brien said ""no""; twice"\n'
    '2024-02-01,3,"two\nlines"\n'
)


def separated(mark):
    return TABLE.replace(",", mark).replace(".", ",")


@pytest.mark.parametrize(
    "data",
    [
        TABLE,
        *(
            TABLE.encode(e)
            for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")
        ),
        TABLE.replace("\n", "\r\n"),
        TABLE.replace("\n", "\r"),
        TABLE.replace(",", ", "),
        separated(";"),
        separated("\t"),
        "sep=;\n" + separated(";"),
        f"Heights, by month\nYear,2024\n\n# a comment\n{TABLE},,\n",
        f"Heights,,\n,,\n{TABLE}",
        f"```csv\n{TABLE}```\n",
        '"when" "Größe (m)"\n"a" 2024-03-01 2\n"b c" 2024-04-01 4\n'
        '"d" 2024-01-01 1\n"e" 2024-02-01 3',
        "| when | Größe (m) |\n|---|--:|\n| 3 | 2 |\n| 4 | 4 |\n| 1 | 1 |\n| 2 | 3 |",
        'when,Größe (m)\n10:00,"950.5"\n23:00,"1,200,000"\n08:00:00.5,7\n08:00:00.51,"1,200"',
        "when;Größe (m)\n3,5;950,5\n4;1.200.000\n1;7\n2;1 200",
        "when,Größe (m)\n2024-01-01T09:00Z,2\n2024-01-01T08:00-05:00,4\n"
        "2024-01-01T10:00:00.0000000001+05:30,1\n2024-01-01T04:30:00.0000000002Z,3",
        f"when,Größe (m)\n3,{2**70 + 2}\n4,{2**70 + 4}\n1,{2**70 + 1}\n2,{2**70 + 3}",
    ],
    ids=lambda data: "",
)
def test_tables(run, data):
    for column, by in (("Größe (m)", "when"), ("größe(M)", " WHEN"), ("2", "1")):
        assert run(["count", "2413", "in", "--column", column], data) == "1\n"
        assert run(["count", "1324", "in", "--column", column, "--by", by], data) == "1\n"


@pytest.mark.parametrize("ties", ["first", "random"])
def test_long_files_rank_as_the_library_does(run, ties):
    rng = np.random.default_rng(0)
    for values in (naive.random_perm(2500), rng.normal(size=2500).round(2)):
        expected = pc.profile(pc.standardize(values, ties=ties, rng=1), 3)
        command = f"profile in --format json --ties {ties} --seed 1"
        for cells in ([str(v) for v in values], [f"{v:.18e}" for v in values]):
            for data in ("\n".join(cells), " ".join(cells), f"[{', '.join(cells)}]"):
                assert json.loads(run(command, data)) == expected
            table = "".join(f"é,{cell}\n" for cell in cells)
            assert json.loads(run(f"{command} --column 2", table)) == expected


def test_the_memory_for_reading_stays_near_the_size_of_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK", 2**14)

    path, floats = tmp_path / "in", np.random.default_rng(0).normal(size=50_000)
    for values, form, column in (
        (floats, "%.18e", None),
        (floats.reshape(-1, 2), "%.18e", "2"),
        (pc.random_permutations(100, 2000, rng=1), "%d", None),
    ):
        np.savetxt(path, values, form)
        request = reader.Request(str(path), column=column)
        reader.read_permutations(request, DISTINCT)
        tracemalloc.start()
        reader.read_permutations(request, DISTINCT)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 2 * path.stat().st_size


def test_a_named_header_under_numbers_and_output_that_takes_only_text(run):
    with contextlib.redirect_stdout(io.StringIO()) as shown:
        run("count 21 in --column mm", "Station,12\nHeight,400\nday,mm\n1,3\n2,2\n3,1")
    assert shown.getvalue() == "3\n"

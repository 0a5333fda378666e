"""The command's vincular and consecutive patterns, counts by point, and estimates."""

import io
import json

import numpy as np
import pytest

import permcount as pc
from permcount.cli import writing
from tests import naive
from tests.cli.test_command import npy

SERIES = [4, 7, 9, 4, 6, 11, 9, 3, 7, 12]  # equal values lie three or more apart
COLUMN = "\n".join(map(str, SERIES))
ROW = " ".join(map(str, SERIES))


def test_vincular(run):
    perm = naive.random_perm(30)
    text = " ".join(map(str, perm))
    assert run("count --vincular 2-41-3 in", text) == f"{naive.vincular_count(perm, '2-41-3')}\n"
    assert run("count in --vincular [1-32 --method mesh", "13524") == "1\n"
    assert run("distribution --vincular 1-32 4") == "0 15\n1 6\n2 3\n"
    sampled = json.loads(run("count --vincular 1-23 --random 9 --samples 4 --seed 1 --format json"))
    assert sampled == pc.sample_counts(9, pc.vincular("1-23"), 4, rng=1).tolist()


@pytest.mark.parametrize(
    ("words", "data"),
    [
        ("", COLUMN),
        ("", ROW),
        ("", npy(np.array(SERIES))),
        ("", " ".join(str(10**30 + value) for value in SERIES)),
        ("--column x --by t", "t,x\n" + "".join(f"{-t},{x}\n" for t, x in enumerate(SERIES[::-1]))),
    ],
)
def test_one_series_with_distant_ties(run, words, data):
    found = json.loads(run(f"profile in --consecutive --format json {words}", data))
    assert found == dict(zip(pc.patterns(3), naive.consecutive_profile(SERIES, 3), strict=True))
    entropy = float(run(f"entropy in --consecutive -k 2 --delay 2 {words}", data))
    assert entropy == pytest.approx(naive.permutation_entropy(SERIES, 2, 2))
    assert "--ties first" in run(f"profile in --consecutive --delay 3 {words}", data, fails=True)
    assert "tie" in run(f"profile in {words}", data, fails=True)


@pytest.mark.parametrize("data", [f"{ROW}\n{ROW}", npy(np.array([SERIES] * 2))])
def test_rows(run, data):
    expected = ",".join(map(str, naive.consecutive_profile(SERIES, 3)))
    assert run("profile in --consecutive --format csv", data).split()[1:] == [expected] * 2
    windows = json.loads(run("entropy in --consecutive --window 6 --step 2 --format json", data))
    assert windows == [pc.stats.permutation_entropy(SERIES, 3, 6, 2).tolist()] * 2
    first = run("profile in --consecutive -k 2 --delay 3 --ties first --format csv", data)
    assert first.split()[1] == ",".join(map(str, naive.consecutive_profile(SERIES, 2, 3)))


def test_random_series_are_drawn_within_the_commands_limits(run, monkeypatch):
    given, draw = [], pc.random_permutations

    def noted(*shape, **options):
        given.append((options.get("workers"), options.get("max_seconds")))
        return draw(*shape, **options)

    monkeypatch.setattr(pc, "random_permutations", noted)
    run("profile --consecutive --random 20 --workers 1 --max-seconds 7")
    assert given == [(1, 7)]


def test_rows_of_several_lengths_and_random_ones(run):
    assert (
        run("profile in --consecutive -k 2 --format csv", "1 2 1\n5 4 3 4\n") == "12,21\n1,1\n1,2\n"
    )
    found = run("profile --consecutive -k 2 --random 20 --samples 3 --seed 1 --format csv")
    expected = pc.consecutive_profile(pc.random_permutations(20, 3, rng=1), 2)
    assert np.loadtxt(found.split()[1:], delimiter=",").tolist() == expected.tolist()
    assert run("profile --consecutive -k 1 --random 1 --samples 2 --format csv") == "1\n1\n1\n"
    assert run("entropy in --consecutive -k 10", " ".join(map(str, range(12)))) == "0.0\n"


@pytest.mark.parametrize(
    ("words", "data", "message"),
    [
        ("count 2-41-3 in", "2413", "use --vincular"),
        ("count --vincular 2--413 in", "2413", "stray dash"),
        ("count --vincular 1-21 in", "2413", "repeats the digit 1"),
        ("count --vincular 12 --tree NE in", "2413", "not allowed with"),
        ("profile --consecutive --random 999999 --samples 999999", "", "fewer points or samples"),
        ("profile in --delay 2", "2413", "--delay needs --consecutive"),
        ("entropy in --consecutive --delay 0", "2413", "--delay must be at least 1"),
        ("profile in --consecutive --method brute", "2413", "drop --method"),
        ("profile in --consecutive -k 11", "2413", "from 1 to 10"),
        ("entropy in --consecutive --delay 2", "2413", "at least 5 points, and there are 4"),
        ("entropy in --consecutive", "5\n7\n9\n7\n", "line 4: 7 is a tie with line 2"),
        ("profile in --consecutive", "1 2 3\n5 7 5\n", "line 2, value 3: 5 is a tie"),
        ("profile in --consecutive", "1\n2\nnan\n4\n", "missing"),
        ("profile in --consecutive --column x --by t", "t,x\n1,1\n2,2\n3,3\n4,4\n1,5\n", "tie"),
    ],
)
def test_errors(run, words, data, message):
    assert message in run(words, data, fails=True)


def test_many_ties_warn(run):
    data = "\n".join(map(str, np.random.default_rng(0).integers(2, size=200)))
    assert float(run("entropy in --consecutive --ties first", data, warns="--ties random")) < 0.9


def test_names_with_spaces_stay_apart_in_a_header():
    stream = io.BytesIO()
    writing.write(stream, "table", np.array([[1, 2]]), ["1 2 10", "2 1 10"], many=True)
    assert stream.getvalue().split() == [b"1,2,10", b"2,1,10", b"1", b"2"]


@pytest.mark.parametrize("basis", ["231_4321", "231,4321", "Av(231,4321)"])
def test_a_basis_in_one_word(basis, run):
    assert run(f"avoid 7 {basis}") == run("avoid 7 231 4321")
    by_parts = run("distribution 21 5 --avoiding 231 --avoiding 4321")
    assert run(f"distribution 21 5 --avoiding {basis}") == by_parts


def test_a_pattern_and_a_size_that_changed_places(run):
    for size in (8, 11, 25):
        error = run(f"distribution {size} 132", fails=True)
        assert f"the pattern comes first, and then N, as in 'distribution 132 {size}'" in error
    assert run("distribution 12 132 --up-to 0", warns="132 is read as N") == "0 1\n"
    assert "the pattern comes first" in run("distribution 8 21", fails=True)
    assert run("distribution 13 10", warns="skip a value") == run("distribution 12 10")
    assert run("distribution 254 5", warns="skip a value") == run("distribution 132 5")


TIED_SERIES = [3, 1, 2, 2, 5, 4, 0, 0, 0, 6, 7, 1]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ("\n".join(map(str, TIED_SERIES)), ""),
        (" ".join(map(str, TIED_SERIES)), ""),
        ("".join(map(str, TIED_SERIES)), ""),
        (" ".join(f"1.{'0' * 20}{value}" for value in TIED_SERIES), ""),
        (
            "t,v\n" + "".join(f"{-t},{v}\n" for t, v in enumerate(TIED_SERIES[::-1])),
            "--column v --by t",
        ),
    ],
    ids=["column", "row", "digits", "beyond floats", "table"],
)
def test_omitting_ties(data, options, run):
    options += " in --consecutive --format json"
    assert "--ties omit" in run(f"profile {options}", data, fails=True)
    counts = json.loads(run(f"profile {options} --ties omit", data))
    assert list(counts.values()) == naive.consecutive_profile(TIED_SERIES, 3, omits_ties=True)
    entropy = json.loads(run(f"entropy {options} --ties omit", data))
    assert entropy == pytest.approx(naive.permutation_entropy(TIED_SERIES, 3, omits_ties=True))
    windows = json.loads(run(f"entropy {options} --ties omit -k 2 --window 3 --step 3", data))
    assert windows == [1, 1, None, 1]


def test_omitting_ties_in_the_rows_of_an_array(run):
    np.save("rows.npy", [TIED_SERIES, range(12)])
    lines = run("profile rows.npy -k 2 --consecutive --ties omit --format csv").split()
    assert lines == ["12,21", "4,4", "11,0"]


def test_what_cannot_be_omitted(run):
    assert "needs --consecutive" in run("entropy in --ties omit", "1 2 2", fails=True)
    table = "t,v\n1,5\n2,\n3,4\n3,6\n4,7\n"
    options = "in --column v --consecutive --drop-missing"
    assert "line 5: 3 is a tie" in run(f"profile {options} --by t --ties omit", table, fails=True)
    assert run(f"entropy {options} -k 2", table, warns="become neighbours")


def test_ties_broken_at_random_warn_where_they_are_many(run):
    flat = "\n".join(str(place // 50) for place in range(500))
    found = run("entropy in --consecutive --ties random --seed 1", flat, warns="--ties omit")
    assert float(found) > 0.98


def test_an_option_that_is_given_twice(run):
    table = "a,b\n1,2\n2,1\n"
    warning = "--column takes one value, so b is used and not a"
    assert run("count 21 in --column a --column b", table, warns=warning) == "1\n"
    assert run("count 21 in --column b --column b", table) == "1\n"
    assert run("profile in -k 3 -k 1", "21", warns="-k takes one value") == "1 2\n"
    assert run("count in --vincular 12 --vincular 21", "21", warns="--vincular") == "1\n"


def test_by_point(run):
    assert run("count 132 in --by-point", "25314") == "2\n2\n1\n0\n1\n"
    assert json.loads(run("count 132 in --by-point --role 2 --format json", "25314")) == [
        0,
        0,
        1,
        0,
        1,
    ]
    assert run("count --vincular 21 in --by-point --format csv", "132") == "count\n0\n1\n1\n"
    assert run("profile -k 2 in --by-point", "132") == "12 21\n 2  0\n 1  1\n 1  1\n"
    run("count 2413 --random 50 --seed 1 --by-point -o out.npy")
    (perm,) = pc.random_permutations(50, 1, rng=1)
    assert np.array_equal(np.load("out.npy"), pc.count_by_point(perm, "2413"))


def test_approximate(run):
    perm = naive.random_perm(200)
    text = " ".join(map(str, perm))
    found = pc.approximate(perm, 3, rtol=0.05, rng=1)
    rows = np.column_stack([found.value, found.standard_error]).tolist()
    words = "profile in --approximate 0.05 --seed 1"
    lines = [line.split() for line in run(words, text).splitlines()]
    assert [line[0] for line in lines] == pc.patterns(3)
    assert [list(map(float, line[1:])) for line in lines] == rows
    assert run(f"{words} --format csv", text).startswith("pattern,density,standard_error\n123,0.")
    as_json = json.loads(run(f"{words} --format json", text))
    assert as_json["132"] == {"density": rows[1][0], "standard_error": rows[1][1]}
    run(f"{words} -o out.npy", text)
    assert np.load("out.npy").tolist() == rows
    assert run("count 21 in --approximate 0.1", "2143") == f"density {1 / 3}\nstandard_error 0.0\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("count 21 in --by-point", "takes one permutation, but the input has 2"),
        ("profile in --approximate 0.1", "takes one permutation, but the input has 2"),
        ("count 21 --random 5 --samples 2 --by-point", "drop --samples"),
        ("count 21 --random 5 --by-point --method brute", "drop --method"),
        ("count 21 --random 5 --role 0", "--role needs --by-point"),
        ("count 21 --random 5 --by-point --role 2", "from 0 to 1, not 2; "),
        ("profile --random 5 --by-point --approximate 0.1", "not allowed with"),
        ("profile --random 5 --consecutive --approximate 0.1", "not for --consecutive"),
        ("profile --random 50 --approximate 5", "--approximate 0.01 asks for errors of 1%"),
        ("profile --random 50 --approximate 1e-9", "use a larger --approximate"),
        ("profile --random 5000000 -k 6", "use --approximate 0.01 to estimate"),
        ("count 2461357 --random 5000000", "use --approximate 0.01 to estimate"),
    ],
)
def test_by_point_and_approximate_say_what_is_wrong(run, words, message):
    assert message in run(words, "1 3 2\n2 1 3\n", fails=True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("count 253146 --by-point", "would take"),
        ("count 21 --by-point --role 2", "from 0 to 1"),
        ("profile --approximate 5", "at most 1"),
        ("count --vincular 1-23 --approximate 0.1", "no density"),
    ],
)
def test_one_permutation_is_not_drawn_for_a_job_that_is_refused(run, monkeypatch, words, message):
    monkeypatch.setattr(pc, "random_permutations", lambda *_, **__: pytest.fail("it was drawn"))
    assert message in run(f"{words} --random 2000000", "", fails=True)

"""Quotes that hold line breaks, and stray ones that swallow records."""

import pytest


@pytest.mark.parametrize("mark", "\t,;|")
@pytest.mark.parametrize(
    ("data", "line"),
    [
        ('x,note\n3,"Hello\n2,ok\n1,a 5" nail\n4,ok\n5,ok\n', 2),
        ('x,note\n4,ok\n5,ok\n3,"Hello\n2,ok\n1,"Bye\n', 4),
        ('note,x\nok,4\nok,5\n"Hello,3\nok,2\na 5" nail,1\n', 4),
        ('x,note\n4,ok\n5,ok\n3,"Hello\n2,ok\n', 4),
        ('"Nails\nx,note\n3,a 5" nail\n2,ok\n1,ok\n', 1),
    ],
)
def test_a_stray_quote_is_an_error_that_names_its_line(run, mark, data, line):
    data = data.replace(",", mark)
    column = 2 if data.startswith("note") else 1
    assert f"line {line}: a quote" in run(f"count 21 in --column {column}", data, fails=True)
    assert int(run(f"count 21 in --column {column}", data.replace('"', ""))) >= 3


def test_two_stray_quotes_that_make_a_whole_cell(run):
    data = 'x,note\n3,"Hello\n2,ok\n1,about 5"\n4,ok\n5,ok\n'
    assert "line 2" in run("count 21 in --column x", data.replace(",", "\t"), fails=True)
    assert run("count 21 in --column x", data, warns="line 2: a quoted cell runs over") == "0\n"


@pytest.mark.parametrize("note", ["hi\n", "\n", "a\n\nb", "a, b\nc, d", 'say ""hi""\n'])
@pytest.mark.parametrize("ending", ["", "\n"])
def test_a_quoted_cell_may_hold_line_breaks_anywhere(run, note, ending):
    for data in (f'x,note\n2,"{note}"\n1,ok\n3,ok', f'x,note\n2,ok\n1,ok\n3,"{note}"'):
        assert run("count 21 in --column x", data + ending) == "1\n"


def test_a_backslash_escapes_only_where_spaces_separate(run):
    assert run("count 21 in --column x", 'path,x\nC:\\,2\n"D:\\",1\n') == "1\n"
    assert run("count 21 in --column x", '"note" "x"\n"a \\" b" 2\n"c" 1\n') == "1\n"


def test_short_lines_get_a_warning(run):
    data = "x,note\n3,a\n2\n1,b\n"
    assert run("count 21 in --column x", data, warns="some lines are short") == "3\n"

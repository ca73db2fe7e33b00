"""Numbers as people and programs spell them, and cells that only look like numbers."""

import math

import pytest
from saved_files import confirmed, listen, read


def column(*cells, sep="\t"):
    return f"x{sep}n\n" + "".join(f'"{cell}"{sep}{at * 7}\n' for at, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cell", "number"),
    {
        "-.11": -0.11,
        ",25": 0.25,
        "+5": 5,
        "- 5": -5,
        "5.": 5,
        "1.e3": 1000,
        "1E+0003": 1000,
        "1.5D+03": 1500,
        "1,5E-03": 0.0015,
        "1.5 E+03": 1500,
        "1.5×10^3": 1500,
        "1.5 x 10^-3": 0.0015,
        "1.5 × 10⁻³": 0.0015,
        "2·5": 2.5,
        "1½": 1.5,
        "-¼": -0.25,
        "‑3": -3,
        "-03.5": -3.5,
        "0.000 125": 0.000125,
        "1’200.–": 1200,
        "12,-": 12,
        "١٢٫٥": 12.5,
        "۱۲": 12,
        "१२": 12,
        "๑๒": 12,
        "−∞": -math.inf,
        "1.#INF": math.inf,
        "-nan": None,
    }.items(),
)
def test_a_spelling_that_leaves_no_doubt(cell, number):
    assert read(column(cell, "7")) == ({"x": [number, 7], "n": [0, 7]}, "")


@pytest.mark.parametrize(
    ("cells", "numbers", "saying"),
    [
        (["(1,200.50)", "3"], [-1200.5, 3], "minus sign"),
        (["($5.00)", "$ (2.50)", "$1.00"], [-5, -2.5, 1], "minus sign"),
        (["1.200,50-", "3,00"], [-1200.5, 3], "minus sign"),
        (["$-5", "-$6"], [-5, -6], "without its $"),
        (["USD 5.5", "6 USD"], [5.5, 6], "without its USD"),
        (["R$ 1.200,50", "R$ 3"], [1200.5, 3], "without its R$"),
        (["5,5 zł", "6 zł"], [5.5, 6], "without its zł"),
        (["5 ‰", "0"], [0.005, 0], "shares of 1"),
        (["%5", "(2.5%)"], [0.05, -0.025], "shares of 1"),
    ],
)
def test_a_spelling_that_takes_something_for_granted(cells, numbers, saying):
    columns, told = read(column(*cells))
    assert columns["x"] == numbers and saying in told
    assert read(column(*cells), text="x") == ({"x": cells, "n": columns["n"]}, "")


@pytest.mark.parametrize(
    "cells",
    [
        ["$5", "€6"],
        ["(1)", "(2)"],
        ["2-", "1+"],
        ["1/2", "3/4"],
        ["01.10", "01.20"],
        ["3D", "2D"],
        ["720p", "1080p"],
        ["3 A", "3 B"],
        ["-", "+"],
        ["*", "**"],
        ["$1–$2", "$2–$3"],
    ],
    ids=str,
)
def test_text_stays_text(cells):
    assert read(column(*cells))[0]["x"] == cells


@pytest.mark.parametrize("mark", ["***", "..", "…", ".", ":", "-", "—", "?", "n.a.", "\\N", "[x]"])
def test_a_mark_for_no_value_in_a_file_with_no_header(mark):
    text = f"2001,-.11,{mark}\n2002,.25,.31\n2003,.14,.22\n2004,.3,.4"
    expected = [[2001, 2002, 2003, 2004], [-0.11, 0.25, 0.14, 0.3], [None, 0.31, 0.22, 0.4]]
    columns, told = read(text)
    assert list(columns.values()) == expected and f"'{mark}'" in told
    assert confirmed(text) == columns


@pytest.mark.parametrize("flag", [" p", " ep", "p", "E", "*", "**", "†", " (r)", "[note 3]", "ᵖ"])
def test_a_flag_is_named_and_the_remedy_keeps_the_number(flag):
    for cells in [["2.5" + flag, "3.5", "4"], ["2.5" + flag, "3.5" + flag, "4" + flag]]:
        columns, told = read(column(*cells))
        assert columns["x"] == cells and "flag" in told and "missing=" not in told
        assert confirmed(column(*cells))["x"] == [2.5, 3.5, 4]


def test_one_warning_serves_a_table_of_flags():
    text = "geo\t2020 \t2021 \nAT\t1.5 \t2.5 p\nBE\t: c\t3.5 e\nCZ\t: \t4.5 \n"
    assert len(listen(text)[1]) == 1
    assert confirmed(text) == {
        "geo": ["AT", "BE", "CZ"],
        "2020": [1.5, None, None],
        "2021": [2.5, 3.5, 4.5],
    }


@pytest.mark.parametrize("cell", ["5k", "under 1", "<0.5", "2.5 kg"])
def test_no_advice_deletes_or_misreads_a_cell_that_holds_a_number(cell):
    told = read(column("1", cell, "2"))[1]
    assert f"'{cell}' on line 3" in told and "missing=" not in told and "flags=" not in told


@pytest.mark.parametrize(
    "cells",
    [["1,3", "2", "2,4"], ["3,1", "1,10"], ["1,2,3", "1,3", "2"], ["1, 3", "2", "4"]],
    ids=str,
)
@pytest.mark.parametrize("other", ["1.5", "1.250"])
def test_multiple_choices_beside_decimal_points(cells, other):
    text = "x,y\n" + "".join(f'"{cell}",{other}\n' for cell in cells)
    assert read(text) == ({"x": cells, "y": [float(other)] * len(cells)}, "")


def test_multiple_choices_with_less_to_go_by():
    for text in ["x\ty\n1,3\t0.5\n2\t1\n", column("1,3", "2,4", "1,2", "3,5", sep=",")]:
        columns, told = read(text)
        assert columns["x"][0] == "1,3" and "lists" in told
        assert read(text, decimal=",")[0]["x"][0] == 1.3
    assert read("x;y\n1,3;1\n2,4;2\n1,2;3\n3,5;4")[0]["x"] == [1.3, 2.4, 1.2, 3.5]
    assert read('x,y\n"1,200",0.5\n"2,5",1\n')[0]["y"] == [0.5, 1]


def test_a_code_that_is_kept_from_a_spreadsheet():
    assert read('zip,n\n="00501",1\n"=""10001""",2') == (
        {"zip": ["00501", "10001"], "n": [1, 2]},
        "",
    )


@pytest.mark.parametrize(
    "text",
    ["x;n\n1,234;1\n..;2", "x;n\n$1,234;1\n5;2", "x;n\n(1,234);1\n5;2", "x;n\n;kg\n1,234;1\n2;2"],
)
def test_a_guess_never_leads_to_a_refusal(text):
    columns, told = read(text)
    assert "1,234" in columns["x"][0] and "decimals or thousands" in told


def test_a_cell_is_quoted_as_it_was_typed_and_is_never_taken_for_a_remedy():
    cell = "it's a\\b: pass skip=one"
    (told,) = listen(column("1", cell, "2"))[1]
    assert f"'{cell}'" in told
    assert told.remedies == [{"missing": [cell]}, {"skip": [3]}, {"text": ["x"]}]

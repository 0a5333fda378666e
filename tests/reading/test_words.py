"""Text as values."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import permcount as pc


@pytest.mark.parametrize(
    "values",
    [
        ["5%", "12%", "30%"],
        ["950", "1,200"],
        ["$5", "$10"],
        ["USD 5", "USD 10"],
        ["5 kg", "12 kg"],
        ["(2)", "1"],
        ["1.5e3 m", "2e2 m"],
        ["45m", "1h30m"],
        ["12/31/2023", "01/01/2024"],
        ["31.12.2023", "01.01.2024"],
        ["Dec 31, 2023", "Apr 1, 2024"],
        ["31Dec2023", "01Apr2024"],
        ["Jan", "Feb"],
        ["Q4 2023", "Q1 2024"],
        ["9:30", "10:15"],
        ["2024-01-01T10:00+05:00", "2024-01-01T09:00+00:00"],
        ["2024-01-01", "1/2/2024"],
        ["9", "?", "10"],
        ["9", "n/a", "NA", "10"],
        ["9", "absent", "10"],
        ["1", "1.0"],
        ["−1", "−2"],
    ],
    ids=str,
)
def test_quantities_and_dates_are_never_ranked_as_text(values):
    for form in (list, np.array, pd.Series, pl.Series, pa.array, lambda v: [*v, None]):
        with pytest.raises(ValueError, match="convert them") as error:
            pc.count(form(values), "21")
        assert any(value in str(error.value) for value in values)


def test_numbers_as_text_with_a_gap():
    column = ["7", "8", "9", None, "10"]
    with pytest.raises(ValueError, match="convert them to numbers"):
        pc.stats.tau_star(column, range(5), nan_policy="omit")
    assert pc.stats.tau_star(pd.to_numeric(column), range(5), nan_policy="omit").statistic == 2 / 3

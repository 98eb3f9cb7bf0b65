import numpy as np
import pytest

from decoder.errors import SpellerError
from decoder.recordings.tables import read_table


def table_of(tmp_path, text):
    (tmp_path / "table").write_text(text, encoding="utf-8")
    return read_table(tmp_path / "table", {"onset": "onset", "code": "code"}, ["onset"])


@pytest.mark.parametrize(
    "text",
    [
        "onset,code\n1.5,3\n1200.25,n/a",
        "Onset ;CODE;\n\n1,5;3;\n;;\n1.200,25;;\n",
        'sep=,\nMy run, day 2\n"code", "onset"\n3, 1.5\n,"1,200.25"\n',
        "note\tonset\tcode\nx\t1.5E0\t3.0\nnote\tonset\tcode\ny\t1 200.25\n",
        "onset,code\ns,-\n\uff11\uff0e\uff15,3\n1200.25",
        "onset   code\n1.5     3\n1200.25\n",
    ],
)
def test_dialects_agree(tmp_path, text):
    table = table_of(tmp_path, text)
    np.testing.assert_array_equal(
        [table.numbers("onset"), table.numbers("code", whole=True)], [[1.5, 1200.25], [3, np.nan]]
    )


@pytest.mark.parametrize(
    ("cells", "whole", "values"),
    [("1,250 2,375", False, [1.25, 2.375]), ("999 1,250", True, [999, 1250]), ("1.000 12.000", True, [1, 12])],
)
def test_the_column_settles_what_a_mark_means(tmp_path, cells, whole, values):
    table = table_of(tmp_path, "onset;code\n" + cells.replace(" ", "\n"))
    assert table.numbers("onset", whole=whole).tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("onset,code\n\n1,5,3", "line 3: it has 3 cells under 2 headings"),
        ("onset;code\n1.5\n2,5", "line 3: onset is '2,5'"),
        ("onset,code\nsoon,1", "line 2: onset is 'soon'"),
        ("\n", "is empty"),
        ("1.5,3\n2.5,4", "no header"),
    ],
)
def test_mistakes_name_their_line(tmp_path, text, message):
    with pytest.raises(SpellerError, match=message):
        table_of(tmp_path, text).numbers("onset")

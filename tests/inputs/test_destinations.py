import pytest

from corruflow import InputError
from corruflow.inputs.destinations import OPENING, check_page_path


@pytest.mark.parametrize(
    ("kind", "before"), [("plot", "Notes\n"), ("datasheet", "Notes\n"), ("report", "Notes " * 200)]
)
def test_a_page_that_only_includes_ours_is_not_replaced(tmp_path, kind, before):
    (page := tmp_path / "page.html").write_text(OPENING.format(kind))
    check_page_path(page, kind)
    page.write_text(before + OPENING.format(kind))
    with pytest.raises(InputError, match=f"is not a {kind} by corruflow"):
        check_page_path(page, kind)

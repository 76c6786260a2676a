import pytest

from staplecast.core.pipeline import publish
from staplecast.core.store.workspace import BRIEFS, REPORTS


@pytest.fixture(autouse=True, scope="module")
def plain_reports():
    """Drawing the page is half of a small refresh, and these tests make hundreds. The flows' tests draw it."""

    def write_reports(folder, published, lang):
        for name in (*REPORTS, *BRIEFS):
            (folder / name).write_text(published.table("forecasts").to_csv())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(publish, "write_reports", write_reports)
        patch.setattr(publish, "write_brief", lambda *_: None)
        yield

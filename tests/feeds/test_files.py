import os

from staplecast.core.feeds.batch import Batch, Failure

from .mocks import Reply


def table(*prices):
    return "unique_id,ds,y\n" + "".join(f"Rice,2025-01-{day + 13},{price}\n" for day, price in enumerate(prices))


def inbox(folder, **files):
    folder.mkdir(exist_ok=True)
    for age, (name, text) in enumerate(files.items()):
        (folder / f"{name}.csv").write_text(text)
        os.utime(folder / f"{name}.csv", (age, age))
    return {"kind": "files", "path": folder}


def test_an_inbox_is_read_oldest_first_past_a_bad_file_and_without_its_litter(tmp_path, fetch):
    source = inbox(tmp_path / "in [a]", z=table(1, 2), bad="no table here", a=table(3, 4), **{"~$lock": "", ".hid": ""})
    for path in (source["path"], source["path"] / "*.csv"):
        arrivals = [(type(arrival), arrival.source) for arrival in fetch(source | {"path": path})]
        assert arrivals == [(Batch, "z.csv"), (Failure, "bad.csv"), (Batch, "a.csv")]


def test_a_file_is_read_again_only_when_it_or_its_settings_change(tmp_path, fetch):
    source = inbox(tmp_path / "in", a=table(1, 2))
    (first,) = fetch(source)
    assert fetch(source, progress=first.progress) == []
    assert fetch(inbox(tmp_path / "moved", a=table(1, 2)), progress=first.progress) == []
    (selected,) = fetch(source | {"read": {"start": "2025-01-14"}}, progress=first.progress)
    assert selected.prices["y"].tolist() == [2]
    (changed,) = fetch(inbox(tmp_path / "in", a=table(1, 5)), progress=first.progress)
    assert changed.prices["y"].tolist() == [1, 5]


def test_a_file_of_one_ambiguous_day_is_named_once_and_read_when_the_source_gives_the_order(tmp_path, fetch):
    source = inbox(tmp_path / "in", day="item,date,price\nRice,04/05/2025,14000\nSugar,04/05/2025,17000\n")
    (failure,) = fetch(source)
    assert str(failure).count("day.csv") == 1
    assert "--dayfirst" in failure.cause
    (batch,) = fetch(source | {"read": {"dayfirst": True}})
    assert batch.prices["ds"].dt.month.tolist() == [5, 5]


def test_a_missing_inbox_is_a_failure(tmp_path, fetch):
    assert "no file or folder" in fetch({"kind": "files", "path": tmp_path / "absent"})[0].cause


def test_a_download_is_read_once_and_refused_when_it_is_shorter_or_an_error_page(site, fetch):
    source = {"kind": "url", "url": f"{site.url}/rice.csv?key=secret"}
    site.trouble = lambda *_: Reply(table(1, 2, 3))
    (batch,) = fetch(source)
    assert (batch.source, batch.prices["y"].tolist()) == ("rice.csv", [1, 2, 3])
    assert "secret" not in repr(batch.progress)
    assert fetch(source, progress=batch.progress) == []
    site.trouble = lambda *_: Reply(table(1, 2))
    assert "cut short" in fetch(source, progress=batch.progress)[0].cause
    site.trouble = lambda *_: Reply("<html><body><h1>Sign in</h1></body></html>")
    (failure,) = fetch(source, progress=batch.progress)
    assert isinstance(failure, Failure)
    assert str(failure).count("rice.csv") == 1

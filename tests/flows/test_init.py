import re
import tomllib
from typing import get_args

import pytest

from staplecast.core.errors import InputError
from staplecast.core.settings import Settings, load_settings
from staplecast.core.settings.sources import HttpLimits, Source


def test_the_written_file_fetches_nothing_and_is_never_overwritten(tmp_path, cli):
    assert cli("init", tmp_path)[0] == 0
    assert load_settings(tmp_path / "staplecast.toml").sources == ()
    assert cli("init", tmp_path)[0] == 2


def test_every_setting_is_in_the_written_file_and_valid_once_uncommented(tmp_path, cli):
    cli("init", tmp_path)
    values = tomllib.loads(re.sub(r"(?m)^# ", "", (tmp_path / "staplecast.toml").read_text()))
    settings = Settings.checked(values)
    assert set(values) == set(Settings.model_fields)
    for name in ("read", "forecast", "refresh", "report"):
        assert set(values[name]) == set(type(getattr(settings, name)).model_fields)
    kinds = get_args(get_args(Source)[0])
    assert tuple(map(type, settings.sources)) == kinds
    shown = {key for source in values["sources"] for key in source}
    assert shown == {key for kind in (*kinds, HttpLimits) for key in kind.model_fields}


@pytest.mark.parametrize(
    ("values", "remedy"),
    [
        ({"sources": [{"path": "inbox"}]}, "pihps"),
        ({"sources": [{"kind": "ftp"}]}, "pihps"),
        ({"sources": [{"kind": "pihps", "province": "Bali"}]}, "not a setting"),
        ({"sources": [{"kind": "url", "url": "prices.csv"}]}, "https://"),
        ({"sources": [{"kind": "siskaperbapo", "region": "Kota Malang"}]}, "malangkota"),
        ({"refresh": {"timezone": "WIB"}}, "Asia/Jakarta"),
    ],
)
def test_a_mistaken_setting_names_the_remedy(values, remedy):
    with pytest.raises(InputError, match=remedy):
        Settings.checked(values)

"""The [[sources]] tables: where new prices come from."""

import re
from datetime import date
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from .read import ReadSettings
from .section import AnchoredPath, Section


def _web_address(address: str) -> str:
    try:
        parts = urlsplit(address)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and address.isprintable()
    except ValueError:  # whose words quote a part of the address
        usable = False
    if not usable:
        raise ValueError("give an address that starts with http:// or https://")
    return address


def _texts(value: object) -> object:
    """One name or id stands for a list of one."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, int) else item for item in values]


def _region_code(region: str) -> str:
    if region and not re.fullmatch(r"[a-z]+(kota|kab)", region):
        raise ValueError("give the site's code, such as malangkota or kedirikab, or leave it out for all East Java")
    return region


def _code(digits: str, example: str) -> BeforeValidator:
    """A number, which may be written with the Home Ministry's dot, as in 35.79."""

    def checked(value: object) -> str:
        if (code := str(value).replace(".", "")) and not re.fullmatch(digits, code):
            raise ValueError(f"give {example}")
        return code

    return BeforeValidator(checked)


def _with_kind(table: object) -> object:
    """Otherwise pydantic speaks of tags and discriminators."""
    if isinstance(table, dict) and "kind" not in table:
        raise ValueError('give each [[sources]] table a kind: "files", "url", "pihps", "siskaperbapo" or "sp2kp"')
    return table


WebAddress = Annotated[str, AfterValidator(_web_address)]
Names = Annotated[tuple[str, ...], BeforeValidator(_texts)]


class HttpLimits(Section):
    timeout: float = Field(default=60, gt=0, le=3600)
    """Seconds of silence after which a request is given up."""
    pause: float = Field(default=2, ge=0, le=3600)
    """Seconds between requests. It doubles with each retry."""
    retries: int = Field(default=3, ge=0, le=10)
    max_megabytes: float = Field(default=200, gt=0, le=512)


class FilesSource(Section):
    kind: Literal["files"]
    path: AnchoredPath
    """A file, an inbox folder, or a pattern with `*`."""
    read: ReadSettings | None = None
    """Replaces keys of [read] for this source."""


class UrlSource(HttpLimits):
    kind: Literal["url"]
    url: WebAddress = Field(repr=False)
    name: str | None = None
    """Stands for the file's name, in messages and in the name of a series that has no other."""
    read: ReadSettings | None = None


class Feed(HttpLimits):
    """A site that is asked for a range of dates."""

    commodities: Names = ()
    """By default, all."""
    start: date | None = Field(default=None, ge=date(2000, 1, 1))
    reread_days: int = Field(default=5, ge=0, le=366)
    """Days before the newest price that are fetched again, for revisions."""


class PihpsSource(Feed):
    kind: Literal["pihps"]
    provinces: Names = Field(default=("national",), min_length=1)
    price_type: Literal["traditional", "modern", "wholesale", "producer"] = "traditional"
    base_url: WebAddress = "https://www.bi.go.id/hargapangan/WebSite/TabelHarga"


class SiskaperbapoSource(Feed):
    kind: Literal["siskaperbapo"]
    region: Annotated[str, AfterValidator(_region_code)] = ""
    markets: Names = ()
    """By default, the region's average."""
    base_url: WebAddress = "https://siskaperbapo.jatimprov.go.id"


class Sp2kpSource(Feed):
    kind: Literal["sp2kp"]
    province: Annotated[str, _code(r"\d{2}", "the Home Ministry's code, such as 35")] = ""
    regency: Annotated[str, _code(r"\d{4}", "the Home Ministry's code, such as 3579")] = ""
    market: Annotated[str, _code(r"\d+", "the site's number for the market")] = ""
    place: str = ""
    """Names the series, since the site's reply does not. With no code, they are the nation's."""
    base_url: WebAddress = "https://api-sp2kp.kemendag.go.id/report/api"

    @property
    def codes(self) -> tuple[str, str, str]:
        return self.province or self.regency[:2], self.regency, self.market

    @model_validator(mode="after")
    def _one_named_place(self) -> Self:
        if self.market and not self.regency:
            raise ValueError("give SP2KP the market's regency too, such as regency = 3579")
        if self.regency and not self.regency.startswith(self.province):
            raise ValueError(f"regency {self.regency} is not in province {self.province}. Correct one of them")
        if any(self.codes) and not self.place.strip():
            raise ValueError('give SP2KP a name for the place, such as place = "Kota Batu"')
        if self.place and not any(self.codes) and self.place.casefold() not in ("national", "nasional", "indonesia"):
            raise ValueError(f"give SP2KP the code of {self.place!r} as province or regency; it knows no names")
        return self


Source = Annotated[
    FilesSource | UrlSource | PihpsSource | SiskaperbapoSource | Sp2kpSource,
    Field(discriminator="kind"),
    BeforeValidator(_with_kind),
]

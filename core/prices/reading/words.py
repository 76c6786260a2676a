"""The words that price tables use, in English and Indonesian and a few of their neighbours."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

_MONTH_NAMES = (
    "january januari jan januar janvier janv enero ene janeiro gennaio",
    "february februari pebruari febuari feb peb febr februar fevrier fevr fev febrero fevereiro febbraio",
    "march maret mar mrt mac marz maart mars marzo marco",
    "april apr avril avr abril abr aprile",
    "may mei mai mayo maio maggio",
    "june juni jun juin junio junho giugno",
    "july juli jul julai juillet juil julio julho luglio",
    "august agustus aug agu ags agt agst agust agus ogos augustus aout agosto ago",
    "september sep sept septembre septiembre setembro set settembre",
    "october oktober oct okt octobre octubre outubro out ottobre",
    "november nopember nov nop novembre noviembre novembro",
    "december desember dec des disember dis dezember dez decembre diciembre dic dezembro dicembre",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
WEEKDAY = (
    "monday|tuesday|wednesday|thursday|friday|saturday|sunday|mon|tues?|wed|thu|thurs?|fri|sat|sun|"
    "senin|selasa|rabu|kamis|jum'?at|sabtu|minggu|ahad|sen|sel|rab|kam|jum|sab|min"
)
MISSING = (
    r"(?i)^(?:(?:rp\.?|\$)? ?[-–—−_.…:*?x ]+|#[a-z/0 ]+[!?]?|#+|n[./]? ?[ad]\.?|<na>|na[nt]|null|none|nil|\\n|"
    r": [a-z]{1,2}|[-+]?inf(?:inity)?|missing|no data|not available|closed|holiday|"
    r"kosong|libur|tutup|tidak (?:ada|tersedia).*)$"
)
SUMMARY = re.compile(
    r"\b(total|sum|jumlah|average|avg|mean|median|rata|rerata|annual|yearly|tahunan|min|max|maks|minimum|maximum|"
    r"maksimum|highest|lowest|tertinggi|terendah|change|perubahan|selisih|ytd|source|sumber|notes?|catatan|cv)\b"
)
TOTAL = re.compile(r"(?i)(grand |sub ?)?total|jumlah|sum")
FORECAST = re.compile(r"forecast(ed)?|project(ed|ion)|predict(ed|ion)|prediksi|proyeksi|prakiraan|ramalan")
PRICE_WORD = re.compile(
    r"price|harga|precio|preco|\bprix|preis|prezz|prijs|fiyat|\bcen[ay]\b|\bgia\b|цен[аы]|[价價価]|가격|ราคา|मूल्य|سعر|"
    r"\b(rp|idr|rs|usd|eur|retail|wholesale|eceran|grosir)\b"
)
BOUND = re.compile(
    r"\b(min|max|maks|m(in|ax|aks)im(um|[ao]l?)|lowest|highest|terendah|tertinggi|мин|макс)\b|最[低高]|[上下]價|[安高]値"
)
MIDDLE = re.compile(r"\b(average|avg|mean|modal|median|rata|rerata|promedio|medio|moyen|frecuente)\b|平均")
INDEX = re.compile(r"\b(index|indeks|indice|cpi|ihk|inflation|inflasi|yoy|mtm|percent|persen|exchange rate|kurs)\b")
QUANTITY = re.compile(
    r"\b(arrivals?|sold|sales|supply|demand|production|produksi|produccion|yield|luas|cantidad|quantidade|quantite|"
    r"menge|miktar|volumen|traded|terjual|permintaan|ketersediaan|jumlah|total (?!price))\b|"
    r"\bstocks?$|^(weight|count)$|量|량"
)
MEASURE = re.compile(
    r"\b(temp|temperatur[ae]?|suhu|rain|rainfall|hujan|humidity|kelemba[bp]an|precipitation|wind|scores?|skor|trust|"
    r"confidence|coverage|rating|std|stdev|deviation|desvio|variacion|variacao|variation|volatility|observations|"
    r"population|penduduk|lag ?\d*|[se]?ma ?\d+|rolling|gap|num(ber|ero) (of|de)|is \w+|dummy)\b"
)
"""Words of columns that are no prices, even beside the word price."""
GOODS = re.compile(r"\b(commodit|komodit|produ[ckit](?!ion|si|ci)|items?\b|barang|crop|articulo)|品|作物|품목|товар")
FOOD = re.compile(
    r"\b(beras|gabah|jagung|kedelai|caba?[ie]|bawang|daging|ayam|telur|gula|minyak|tepung|garam|susu|ikan|tomat|kentang|"
    r"rice|wheat|maize|corn|beans?|chill?i|onions?|garlic|meat|beef|chicken|eggs?|sugar|oil|flour|salt|milk|bread|"
    r"(tom|pot)ato(es)?)\b"
)
CEILING = re.compile(r"\b(het|hap|ceiling|harga acuan|eceran tertinggi)\b")
RUPIAH = re.compile(r"\b(rp|idr|rupiah)(\b|\d)")
SCALED = re.compile(r"\b(ribu|ribuan|juta|miliar|000|thousands?|millions?|usd|dolar|persen|inflasi|indeks)\b")
INDONESIAN = re.compile(r"\b(harga|tanggal|tgl|komoditas|komoditi|bulan|tahun|pasar|provinsi|beras|terakhir|kurs)\b")
UNIT = re.compile(
    r"(?i)\(.*\)|\[.*\]|(?:rp\.?|idr|usd|us\$|eur|[$€£%]|rupiah|cents?|per)(?: ?(?:/|per\b) ?.+)?|"
    r"(?:per |/|\d+ ?)?(?:kg|g|gram|ton|mt|l|lt|ltr|liter|litre|ekor|butir|ikat|pcs|units?)|index|text|date"
)


class Role(Enum):
    """What a heading says of its column."""

    UNKNOWN = auto()
    DATE = auto()
    YEAR = auto()
    QUARTER = auto()
    MONTH = auto()
    WEEK = auto()
    DAY = auto()
    NUMBERING = auto()
    CODE = auto()
    POSITION = auto()
    ITEM = auto()
    GROUP = auto()
    MARKET = auto()
    TOWN = auto()
    REGION = auto()
    COUNTRY = auto()
    UNIT = auto()
    FLAG = auto()
    REMARK = auto()
    PRICE = auto()
    CLOSE = auto()
    RANGE = auto()
    CHANGE = auto()
    VOLUME = auto()


TIMES = (Role.DATE, Role.YEAR, Role.QUARTER, Role.MONTH, Role.WEEK, Role.DAY)
PLACES = (Role.MARKET, Role.TOWN, Role.REGION, Role.COUNTRY)
"""From the finest to the coarsest."""


def _named(nouns: str) -> str:
    return rf"((nama|name of|jenis) )?({nouns})( ?(name|nama|label|description))?"


def _containing(words: str) -> str:
    return rf".*\b({words})\b.*"


_PRICE = "price|prices|harga|value|nilai|y|rate|kurs|precio|preis|prix|preco|prezzo|цена|cost|amount"
_PLAIN = (
    "avg|average|mean|modal|rata|rata2|rerata|obs|mp|unit|sekarang|hari ini|current|today|daily|monthly|harian|"
    "bulanan|local|rp|idr|rupiah|in|dalam|per|kg|liter|satuan|komoditas|x0020"
)
# The first pattern that matches the whole heading wins.
_HEADINGS = {
    Role.NUMBERING: r"(s|sl|sr|serial)? ?no|sn|nr|nomor|nomer|no urut|num|number|row|idx|rank|level|unnamed( \d+)?",
    Role.POSITION: r"(geo )?(latitude|longitude|lat|lon|lng|long)",
    Role.YEAR: r"(mp |calendar )?(years?|tahun|thn|th|yr|ano|anio|anno|annee|jahr|jaar|年份?)",
    Role.QUARTER: r"quarter|qtr|triwulan|kuartal|tw",
    Role.MONTH: r"(mp |nama |no |kode )?(months?|bulan|bln|mes|mese|mois|monat|maand|月份?)( name| number| ke)?",
    Role.WEEK: r"(week|minggu|pekan|semana)( ke| no| number)?",
    Role.DAY: r"day|hari|weekday|day of (the )?(week|month)|dia|jour|tag",
    Role.ITEM: _named(
        "unique id|commodity|commodities|komoditas|komoditi|item|product|produk|barang|bahan( pokok| pangan)?|cm|"
        "bapok|pangan|sembako|series|ticker|symbol|name|nama|variety|variant?|kualitas( beras)?|jenis|indicator|"
        "uraian|rincian|sub ?komoditas"
    ),
    Role.CODE: _containing("id|kode|kd|code|iso|iso3|countryiso3(code)?|sku"),
    Role.PRICE: rf"(({_PLAIN}) )*({_PRICE})( ({_PLAIN}))*",
    Role.CHANGE: _containing("change|chg|perubahan|selisih|pct|growth|returns?|diff|disparitas"),
    Role.DATE: _containing("date|tanggal|tgl|ds|period|periode|time|timestamp|datetime|waktu|fecha|datum")
    + "|(year|tahun) ?(month|bulan)|(month|bulan) ?(year|tahun)|dt",
    Role.GROUP: _named("category|kategori|group|kelompok|golongan|domain"),
    Role.MARKET: _named("market|mkt|pasar|store|shop|toko|outlet"),
    Role.TOWN: _named("city|town|district|admin ?2|adm2|(kab|kabupaten)( ?kota)?|kota( kab| kabupaten)?|regency"),
    Role.REGION: _named(
        "province|provinsi|propinsi|prov|state|region|admin ?1|adm1|wilayah|daerah|place|location|lokasi"
    ),
    Role.COUNTRY: _named("country|negara|area|adm0|geo"),
    Role.UNIT: _named(
        "units?|satuan|sat|uom|um|unit of measure|currency|cur|mata uang|price ?type|pt|type|tipe|tipe harga|"
        "jenis harga|level harga|tingkat|element|grade|data type|frequency|measure"
    ),
    Role.FLAG: _containing("flag|priceflag|status"),
    Role.REMARK: _named("notes?|remarks?|comments?|catatan|keterangan|ket|source|sumber|url|trend|tren|petugas|jam"),
    Role.RANGE: _containing(
        "open|high|low|pembukaan|tertinggi|terendah|adj|adjusted|prev|previous|kemarin|apertura|abertura|maxim[ao]|"
        "massimo|minim[ao]|eroffn|eroffnung|hoch|tief|ouv|ouverture|plus haut|plus bas|acılıs|yuksek|dusuk"
    ),
    Role.CLOSE: _containing(
        "close|closing|last|settle|terakhir|penutupan|ultimo|cierre|fechamento|zuletzt|schlusskurs|dernier|cloture|simdi"
    ),
    Role.VOLUME: _containing("volume|vol|quantity|qty|stok|pasokan|turnover|dividends|splits|market cap"),
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _HEADINGS.items()}


def unaccented(text: str) -> str:
    return text if text.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """Lower-case words with single spaces: 'priceType', 'PRICE_TYPE' and 'Price type' are the same."""
    return " ".join(re.findall(r"[^\W_]+", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)).casefold()))


@lru_cache(maxsize=4096)
def role_of(heading: str) -> Role:
    words = plain_words(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", heading[:200]))
    if not words:
        return {"#": Role.NUMBERING, "%": Role.CHANGE}.get(heading.strip("()"), Role.UNKNOWN)
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(words)), Role.UNKNOWN)

"""Small synthetic files, laid out as public price files are. Each holds rice and onions, or one of them."""

import numpy as np
import pandas as pd
import pytest

from staplecast.core import read_prices

from .tables import download

MONTHS, WEEKS, DAYS = (pd.date_range("2023-01-01", periods=26, freq=step) for step in ("MS", "W-MON", "D"))
RANDOM = np.random.default_rng(5)
PRICES = {
    name: (level * np.exp(RANDOM.normal(0, 0.03, 26).cumsum())).round(1)
    for name, level in (("Rice", 42), ("Onion", 130))
}
NOISE = RANDOM.integers(100, 9000, (2, 26))


def long(header, row, dates, goods=("Rice", "Onion"), top="", comma=False):
    """`row` is a format with d (the date), end (a later one), item, code, y, low, high and n (an erratic number)."""
    lines = []
    for code, item in enumerate(goods):
        for i, (d, y) in enumerate(zip(dates, PRICES[item], strict=True)):
            n, end = NOISE[code, i], d + pd.Timedelta(days=4)
            numbers = {"y": y, "low": round(y - 1 - n % 5, 1), "high": round(y + 1 + n % 7, 1), "usd": round(y / 83, 4)}
            numbers = {key: str(value).replace(".", "," if comma else ".") for key, value in numbers.items()}
            cells = {"d": d, "end": end, "item": item, "code": 93 + 1400 * code, "n": n, "i": i, "roc": d.year - 1911}
            lines.append(row.format(**cells, **numbers, mon=f"{d:%b}".upper(), week=(d.day + 6) // 7, t=n % 31 - 9))
    return top + "\n".join([header, *lines]).lstrip("\n"), dates, goods


def across(corner, label, heading, cell, dates, separator):
    lines = [separator.join([corner, *(format(d, heading) for d in dates)])]
    for item, prices in PRICES.items():
        cells = [cell(i, y) for i, y in enumerate(prices)]
        lines.append(separator.join([label.format(item=item), *cells]))
    return "\n".join(lines), dates, tuple(PRICES)


LAYOUTS = {
    "Statistics Canada": long(
        "REF_DATE,GEO,DGUID,Products,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS",
        '{d:%Y-%m},Canada,2016A0001,"{item}, per kilogram",Dollars,81,units,0,v1353{code},11.{code},{y},,2',
        MONTHS,
    ),
    "Hass Avocado Board": long(
        ",Date,AveragePrice,Total Volume,4046,Total Bags,type,year,region",
        "{i},{d:%Y-%m-%d},{y},{n}1.5,{n}.25,{n}3.5,conventional,{d.year},{item}",
        WEEKS,
    ),
    "PriceCatcher, Malaysia": long("date,premise_code,item_code,price", "{d:%Y-%m-%d},2,{code},{y}", DAYS),
    "US Bureau of Labor Statistics": long(
        "Series ID,Year,Period,Label,Value,1-Month Net Change", "APU{code},{d.year},M{d:%m},{d:%Y %b},{y},0.{i}", MONTHS
    ),
    "Eurostat, tab-separated": across(
        "freq,unit,coicop,geo\\TIME_PERIOD",
        "M,I15,{item},DE",
        "%Y-%m ",
        lambda i, y: f"{y} " + ["", "", "d", "p", "bp", "u"][i % 6],
        MONTHS,
        "\t",
    ),
    "Eurostat, SDMX": long(
        "DATAFLOW,LAST UPDATE,freq,unit,coicop,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        "ESTAT:PRC(1.0),22/09/25 11:00:00,M,I15,{item},DE,{d:%Y-%m},{y},",
        MONTHS,
    ),
    "Korean prices with the weather": long(
        "year,avgTemp,minTemp,maxTemp,rainFall,avgPrice", "{d:%Y%m%d},{t}.5,{t}.1,{t}.9,0,{y}", DAYS, ["Onion"]
    ),
    "Xinfadi market, Beijing": long(
        "一级分类,品名,最低价,平均价,最高价,规格,产地,单位,发布日期",
        "蔬菜,{item},{low},{y},{high},,冀,斤,{d:%Y-%m-%d} 00:00:00",
        DAYS,
    ),
    "UK Office for National Statistics": long(
        '"2023","40.5"\n"2024","41.5"\n"2024 Q1","41"\n"2024 Q2","42"',
        '"{d.year} {mon}","{y}"',
        MONTHS,
        ["Rice"],
        '"Title","Ave price - Rice"\n"CDID","CZ01"\n"PreUnit",""\n"Unit","Pence"\n"Release date","22-04-2025"\n'
        '"Next release","20 May 2025"\n"Important notes",\n',
    ),
    "USDA Quick Stats": long(
        "Program,Year,Period,Week Ending,Geo Level,State,State ANSI,watershed_code,Commodity,Data Item,Value,CV (%)",
        'SURVEY,{d.year},{mon},,STATE,IOWA,19,00000000,{item},"{item} - PRICE RECEIVED, MEASURED IN $ / CWT",{y},',
        MONTHS,
    ),
    "Taiwan's wholesale markets": long(
        "交易日期,作物代號,作物名稱,市場代號,市場名稱,上價,中價,下價,平均價,交易量",
        "{roc}.{d:%m.%d},{code},{item},104,台北二,{high},{y}5,{low},{y},{n}",
        DAYS,
    ),
    "ANP, Brazil": long(
        "DATA INICIAL;DATA FINAL;ESTADO;PRODUTO;NÚMERO DE POSTOS PESQUISADOS;UNIDADE DE MEDIDA;PREÇO MÉDIO REVENDA;"
        "DESVIO PADRÃO REVENDA;PREÇO MÍNIMO REVENDA;PREÇO MÁXIMO REVENDA",
        "{d:%d/%m/%Y};{end:%d/%m/%Y};BAHIA;{item};12{week};R$/kg;{y};{usd};{low};{high}",
        WEEKS,
        comma=True,
    ),
    "Conab, Brazil, weekly": long(
        "produto;id_produto;uf;ano;mes;data_inicial_final_semana;semana;dsc_nivel_comercializacao;valor_produto_kg",
        "{item}   ;{code};MT ;{d.year};{d.month};{d:%d-%m-%Y} - {end:%d-%m-%Y}  ;{week};ATACADO   ;{y}",
        WEEKS,
        comma=True,
    ),
    "FEWS NET": long(
        "id,country,market,cpcv2,product,price_type,period_date,value,currency,unit,common_unit_price,"
        "common_currency_price",
        "{code}{n},Haiti,Jacmel,R{code},{item},Retail,{d:%Y-%m-%d},{y},HTG,6_lb,{low},{usd}",
        MONTHS,
    ),
}


@pytest.mark.parametrize("publisher", LAYOUTS)
def test_a_public_layout_is_read_with_no_flag_and_no_warning(publisher):
    text, dates, goods = LAYOUTS[publisher]
    prices = read_prices(download(text.encode()))
    series = [rows for _, rows in prices.groupby("unique_id")]
    assert sorted(list(rows["y"]) for rows in series) == sorted(list(PRICES[item]) for item in goods)
    assert all(list(rows["ds"]) == list(dates) for rows in series)

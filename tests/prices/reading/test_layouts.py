import pytest

from staplecast.core import InputError, StaplecastWarning, read_prices

from .tables import download, notes, read

MONTHS = ["2023-11-01", "2023-12-01", "2024-01-01", "2024-02-01"]
RICE = list(zip(MONTHS, [110, 112, 115, 119], strict=True))
SUGAR = list(zip(MONTHS, [150, 151, 149, 155], strict=True))
LONG_ROWS = [(name, *price) for name, prices in (("Beras", RICE), ("Gula", SUGAR)) for price in prices]
DOWN = "2023-11,110,150\n2023-12,112,151\n2024-01,115,149\n2024-02,119,155\n"


def long(header, row):
    return "\n".join([header, *(row.format(name=n, ds=ds, y=y, i=i) for i, (n, ds, y) in enumerate(LONG_ROWS, 1))])


SAME_TABLE = {
    "long": long("date,commodity,price", "{ds},{name},{y}"),
    "long with unknown headings": long("when,what,how much", "{ds},{name},{y}"),
    "long without a header": long("", "{name},{ds},{y}"),
    "long with numbers, codes and units": long("No,Kode,Nama,Satuan,Harga,Tanggal", "{i},7{i},{name},1 kg,{y},{ds}"),
    "long with a remark and a second price": long("date,item,note,price,usdprice", "{ds},{name},n{i},{y},0.{i}"),
    "long with a time of entry": long("updated at,date,item,price", "2024-03-0{i} 10:00,{ds},{name},{y}"),
    "long with tags": long("date,commodity,price\n#date,#item+name,#value", "{ds},{name},{y}"),
    "long with the index of a data frame": long(",date,item,value", "{i}0,{ds},{name},{y}"),
    "long with merged names": "Komoditas,Bulan,Harga\nBeras,Nov 2023,110\n,Des 2023,112\n,Jan 2024,115\n,Feb 2024,119\n"
    "Gula,Nov 2023,150\n,Des 2023,151\n,Jan 2024,149\n,Feb 2024,155",
    "long with merged dates": "Bulan,Komoditas,Harga\n2023-11,Beras,110\n,Gula,150\n2023-12,Beras,112\n,Gula,151\n"
    "2024-01,Beras,115\n,Gula,149\n2024-02,Beras,119\n,Gula,155",
    "long with rows that name a group": "Bulan,Harga\nBeras\n2023-11,110\n2023-12,112\n2024-01,115\n2024-02,119\n"
    "Gula\n2023-11,150\n2023-12,151\n2024-01,149\n2024-02,155",
    "down": "month,Beras,Gula\n" + DOWN,
    "down with titles, units and notes": "Harga pangan\nUpdated on June 02 2026\n\n,Beras **,Gula\n,($/t),($/t)\n"
    + DOWN
    + "\nAverage,114,151\nSource: a market\n",
    "down with a row of codes": ",Beras,Gula\n,($/t),($/t)\n,RICE_05,SUGAR_WLD\n" + DOWN,
    "down under metadata": "Exported:,2024-05-01\nRows:,4\nDate,Beras,Gula\n" + DOWN,
    "down under a merged heading": "Bulan,Harga (Rp),\n,Beras,Gula\n(1),(2),(3)\n" + DOWN,
    "down with row numbers": "i,month,Beras,Gula\n" + "".join(f"{n},{r}\n" for n, r in enumerate(DOWN.split(), 1)),
    "down with a total column": "month,Beras,Gula,Total\n" + DOWN.replace("\n", ",260\n"),
    "down with a repeated header": "Date,Beras,Gula\n" + DOWN.replace("2024-01", "Date,Beras,Gula\n2024-01"),
    "year and month columns": "Tahun,Bulan,Beras,Gula\n2023,November,110,150\n,Desember,112,151\n,Tahunan,111,150\n"
    "2024,Januari,115,149\n,Februari,119,155",
    "year and month as numbers": "year,month,Beras,Gula\n" + DOWN.replace("-", ","),
    "year, month and day columns": "Tgl,Bln,Thn,Beras,Gula\n1,11,23,110,150\n1,12,23,112,151\n1,1,24,115,149\n"
    "1,2,24,119,155",
    "years as rows of their own": "Periode,Beras,Gula\n2023\nNov,110,150\nDes,112,151\n2024,117,152\nJan,115,149\n"
    "Feb,119,155",
    "year only on its first month": ",Beras,Gula\n2023 Nov,110,150\nDec,112,151\n2024 Jan,115,149\nFeb,119,155",
    "across": "No,Komoditas,Satuan,11/2023,12/2023,01/2024,02/2024\nI,Beras,kg,110,112,115,119\n"
    "1,Gula,kg,150,151,149,155",
    "across with groups and a total": "Nama,Nov-23,Dec-23,Jan-24,Feb-24,Rata-rata\nPOKOK\n- Beras,110,112,115,119,114\n"
    "LAIN\n- Gula,150,151,149,155,151\nTotal,260,263,264,274,265",
    "across with years above months": "Jenis,Harga menurut jenis\n,2023,,,2024\n,Nov,Des,Tahunan,Jan,Feb\n"
    "Beras,110,112,111,115,119\nGula,150,151,-,149,155",
    "across with years among months": "Item,2023M11,2023M12,2023,2024M01,2024M02\nBeras,110,112,111,115,119\n"
    "Gula,150,151,150,149,155",
    "across with serial days": "Item,45231,45261,45292,45323\nBeras,110,112,115,119\nGula,150,151,149,155",
    "across with a change under each date": "Item,2023-11,,2023-12,,2024-01,,2024-02,\n"
    ",Harga,Perubahan,Harga,Perubahan,Harga,Perubahan,Harga,Perubahan\nBeras,110,0,112,2,115,3,119,4\n"
    "Gula,150,0,151,1,149,-2,155,6",
    "a block a year, across": "Tahun 2023\nKomoditas,Nov,Des\nBeras,110,112\nGula,150,151\n\n"
    "Tahun 2024\nKomoditas,Jan,Feb\nBeras,115,119\nGula,149,155",
    "a block a year, down": "Harga 2023 di pasar\nBulan,Beras,Gula\nNov,110,150\nDes,112,151\n\n"
    "Harga 2024 di pasar\nBulan,Beras,Gula\nJan,115,149\nFeb,119,155",
    "blocks side by side": "Date,Beras,,Date,Gula\n2023-11,110,,2024-02,155\n2023-12,112,,2024-01,149\n"
    "2024-01,115,,2023-12,151\n2024-02,119,,2023-11,150",
    "years down and months across": "Item,Year,Jan,Feb,Nov,Dec,Annual\nBeras,2023,,,110,112,111\n"
    "Beras,2024,115,119,,,\nGula,2023,,,150,151,150\nGula,2024,149,155,,,",
    "months down and years across": "Item,Months Code,Months,Y2023,Y2024\nBeras,7001,January,,115\n"
    "Beras,7002,February,,119\nBeras,7011,November,110,\nBeras,7012,December,112,\nBeras,7021,Annual value,111,117\n"
    "Gula,7001,January,,149\nGula,7002,February,,155\nGula,7011,November,150,\nGula,7012,December,151,",
    "closes of two tickers": "Price,Close,Close,Open,Open\nTicker,Beras,Gula,Beras,Gula\nDate,,,,\n"
    + DOWN.replace("\n", ",7,8\n"),
}


@pytest.mark.parametrize("layout", SAME_TABLE)
def test_every_layout_gives_the_same_table(layout):
    assert read(SAME_TABLE[layout]) == {"Beras": RICE, "Gula": SUGAR}


def test_a_table_without_a_header_keeps_its_first_row():
    assert read(DOWN) == {"column 2": RICE, "column 3": SUGAR}


def test_a_first_row_without_prices_is_not_a_header():
    assert read("d,Beras,Gula\n2023-10,.,\n" + DOWN) == {"Beras": RICE, "Gula": SUGAR}


def test_years_down_and_months_across_make_one_series():
    text = "Tahun,Jan,Feb,Nov,Des\n2023,,,110,112\n2024,115,119,,"
    assert read(text) == {"price": RICE}


def test_days_across_take_their_month_from_the_title():
    text = "Harga bulan Maret 2024\nNo,Komoditas,1,2,3,4,5,6\n1,Beras,110,111,,113,114,115"
    assert read(text)["Beras"][:3] == [("2024-03-01", 110), ("2024-03-02", 111), ("2024-03-04", 113)]


def test_days_down_and_months_across_skip_the_days_that_do_not_exist():
    text = "Harga 2023\nTanggal,Januari,Februari\n28,110,120\n29,111,\n30,112,-"
    assert read(text) == {"price": [("2023-01-28", 110), ("2023-01-29", 111), ("2023-01-30", 112), ("2023-02-28", 120)]}


def test_years_across_are_yearly_series():
    text = '"Data Source","WDI",\n\n"Last Updated Date","2024-06-28",\n\n'
    text += "Country Name,Country Code,Indicator Name,Indicator Code,2020,2021,2022,\nAruba,ABW,Rice,R.X,,2000,2001,\n"
    assert read(text) == {"Rice | Aruba": [("2021-01-01", 2000), ("2022-01-01", 2001)]}


def test_roman_numerals_under_a_year_are_quarters():
    dates = [date for date, _ in read("Jenis,2023,,,,2024\n,I,II,III,IV,I\nBeras,110,111,112,113,114")["Beras"]]
    assert dates == ["2023-01-01", "2023-04-01", "2023-07-01", "2023-10-01", "2024-01-01"]


def test_prices_that_look_like_years_or_serial_days_stay_prices():
    text = (
        "date,Garam,Ayam,Cabai\n2024-01-01,2000,45000,45001\n2024-01-02,2001,45001,45002\n2024-01-03,2002,45002,45003"
    )
    assert [prices[0][1] for prices in read(text).values()] == [45000, 45001, 2000]


def test_a_first_row_of_prices_that_counts_up_is_not_a_header():
    prices = read("Year,Month,a,b,c,d\n2020,1,2,3,4,5\n2020,2,2,3,4,5")
    assert prices["d"] == [("2020-01-01", 5), ("2020-02-01", 5)]


def test_a_single_year_above_its_prices_is_their_date():
    assert read("Provinsi,\n,Harga beras\n,2023\nAceh,12000") == {"Aceh": [("2023-01-01", 12000)]}


def test_annual_values_are_kept_only_in_a_series_without_months():
    rows = ["Rice,2020,January,5", "Rice,2020,Annual value,6", "Salt,2020,Annual value,7", "Salt,2021,Annual value,8"]
    assert read("\n".join(["Item,Year,Months,Value", *rows])) == {
        "Rice": [("2020-01-01", 5)],
        "Salt": [("2020-01-01", 7), ("2021-01-01", 8)],
    }


@pytest.mark.parametrize(("title", "name"), [("Harga pada 2 Januari 2024\n", "a.csv"), ("", "pasar_2024-01-02.csv")])
def test_one_days_list_takes_its_date_from_its_title_or_name(title, name):
    text = title + "No,Nama,Satuan,Harga Kemarin,Harga Sekarang\n1,Beras,kg,13.500,13.600"
    with pytest.warns(StaplecastWarning, match="no dates"):
        assert read(text, name=name) == {"Beras": [("2024-01-02", 13600)]}


def test_a_column_of_prices_with_words_in_them_is_not_dropped_in_silence():
    with pytest.warns(StaplecastWarning, match="'Gula' is left out"):
        assert list(read("Tanggal,Beras,Gula\n2024-01-01,5,7 sekilo\n2024-01-02,6,8 sekilo")) == ["Beras"]


def test_keys_are_trimmed_and_joined_with_the_commodity_first():
    text = "Kode,Provinsi,Komoditas,Tanggal,Harga\n11, Aceh ,Beras,2024-01-01,110\n11,ACEH,Beras ,2024-01-02,111\n"
    text += "11,Aceh,Beras,2024-01-03,112"
    assert list(read(text)) == ["Beras | Aceh"]


def test_units_and_price_types_make_different_series():
    text = """
        date,admin1,market,commodity,unit,pricetype,price
        2024-01-15,West,Port,Rice,KG,Retail,10
        2024-01-15,West,Port,Rice,KG,Wholesale,8
        2024-01-15,West,Port,Oil,L,Retail,20
        2024-02-15,West,Port,Oil,750 ML,Retail,16
        2024-02-15,West,Port,Salt,KG,Retail,3
    """
    assert list(read(text)) == [
        *("Oil | Port | 750 ML", "Oil | Port | L", "Rice | Port | Retail", "Rice | Port | Wholesale", "Salt | Port")
    ]


def test_markets_of_one_name_are_told_apart_by_their_town():
    rows = [f"2024-01-0{day},{place},Rice,10" for day in "123" for place in ("A,Baru", "B,Baru", "B,Lama")]
    assert list(read("\n".join(["date,city,market,item,price", *rows]))) == [
        *("Rice | Baru | A", "Rice | Baru | B", "Rice | Lama")
    ]


def test_numeric_codes_name_series_where_nothing_else_does():
    rows = [f"2024-01-0{day},{code},1{day}" for day in "123" for code in ("001", "002")]
    assert list(read("\n".join(["date,product_id,price", *rows]))) == ["001", "002"]


def test_rows_of_one_name_are_told_apart_by_their_group():
    text = "Jenis,2024-01,2024-02\nBeras\nPremium,110,111\nMedium,90,91\nGula\nPremium,150,151"
    assert list(read(text)) == ["Medium", "Premium | Beras", "Premium | Gula"]


def test_columns_of_one_name_are_never_merged():
    with pytest.warns(StaplecastWarning, match="kept apart"):
        assert read("month,Beras,Beras\n" + DOWN) == {"Beras": RICE, "Beras #2": SUGAR}


def test_two_header_rows_name_a_column_together():
    assert list(read("Bulan,Beras,,Gula\n,Premium,Medium,Lokal\n2024-01,3,2,5\n2024-02,3,2,6")) == [
        *("Beras | Medium", "Beras | Premium", "Gula | Lokal")
    ]


def test_commodities_in_columns_join_a_column_of_places():
    text = "Tanggal,Pasar,Beras,Gula\n2024-01-01,Baru,110,150\n2024-01-01,Lama,111,151"
    assert list(read(text)) == ["Beras | Baru", "Beras | Lama", "Gula | Baru", "Gula | Lama"]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Date,Open,High,Close,Low,Adj Close,Volume", "Close"),
        ("Date,Open,High,Price,Low,Vol.,Change %", "Price"),
        ("Tanggal,Pembukaan,Tertinggi,Terakhir,Terendah,Vol.,Perubahan%", "Terakhir"),
        ("Date,Open,High,Close/Last,Low,Trades,Volume", "Close/Last"),
    ],
)
def test_a_market_table_gives_its_close(header, name):
    assert read(f"{header}\n2024-01-02,1,2,3,4,5,6\n") == {name: [("2024-01-02", 3)]}


def test_the_quantity_that_a_rate_is_quoted_for_is_not_a_price():
    text = "NO,Nilai,Kurs Jual,Kurs Beli,Tanggal\n1,1,16250.5,16100.5,2024-01-02\n2,1,16260,16110,2024-01-03"
    assert list(read(text)) == ["Kurs Beli", "Kurs Jual"]


def test_flags_override_the_columns():
    text = "opened,sold,shop,kind,cost,price\n2020-01-01,2024-01-02,A,x,5,7\n2020-01-01,2024-01-03,A,y,6,8"
    assert read(text, date_column="SOLD", value_column=5, key_columns="shop") == {
        "A": [("2024-01-02", 5), ("2024-01-03", 6)]
    }


def test_an_unknown_column_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"no column 'cost'.*--value-column.*'Beras', 'Gula'"):
        read("month,Beras,Gula\n" + DOWN, value_column="cost")


@pytest.mark.parametrize("layout", ["down", "across"])
def test_a_named_driver_is_a_column_and_not_a_series(layout):
    prices = read_prices(download(SAME_TABLE[layout]), drivers="Gula")
    assert list(prices) == ["unique_id", "ds", "y", "Gula"]
    assert list(prices["unique_id"]) == ["Beras"] * 4
    assert list(prices["Gula"]) == [150, 151, 149, 155]


def test_a_missing_driver_is_refused():
    with pytest.raises(InputError, match="no column 'rain'"):
        read(SAME_TABLE["long"], drivers="rain")


def test_the_notes_say_what_was_understood_and_left_out():
    said = notes(SAME_TABLE["across with groups and a total"])
    for part in ("dates across in row 1", "'Rata-rata'", "row of totals", "8 prices in 2 series", "monthly"):
        assert part in said


def test_a_table_without_dates_is_refused_with_the_flag():
    with pytest.raises(InputError, match=r"prices\.csv: No column or row of dates.*--date-column"):
        read("item,price\nrice,110\nsugar,150")


@pytest.mark.parametrize(
    "header",
    [
        "Fecha,Último,Apertura,Máximo,Mínimo",
        "Datum,Zuletzt,Eröffn.,Hoch,Tief",
        "Date,Dernier,Ouv.,Plus Haut,Plus Bas",
        "Tarih,Şimdi,Açılış,Yüksek,Düşük",
    ],
)
def test_the_close_is_known_in_other_languages(header):
    assert read(f"{header}\n2024-01-01,12,11,14,10") == {header.split(",")[1]: [("2024-01-01", 12)]}


def test_the_average_is_read_from_between_a_minimum_and_a_maximum():
    assert read("Commodity,Date,Minimum,Maximum,Average\nOkra,2024-01-01,30,40,35") == {"Okra": [("2024-01-01", 35)]}


def test_the_hundred_that_a_rate_is_quoted_for_is_not_the_price():
    prices = read("Nilai,Kurs Jual,Kurs Beli,Tanggal\n100,10500,10400,2024-01-01\n100,10600,10450,2024-01-02")
    assert list(prices) == ["Kurs Beli", "Kurs Jual"]


def test_a_dash_is_no_part_of_a_name():
    assert list(read("item,market,date,price\nRice,-,2024-01-01,30\nRice,NA,2024-01-01,31")) == ["Rice", "Rice | NA"]


def test_an_abbreviated_volume_does_not_name_the_series():
    assert list(read("Date,Close,Open,Vol.\n2024-01-01,12,11,3.5M")) == ["Close"]

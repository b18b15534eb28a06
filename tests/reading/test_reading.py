import datetime

import numpy as np
import openpyxl
import pytest

import ruinlib as rl
from tests.oracles import DANISH, DANISH_FILE

DAYS = [datetime.date(1980, 1, 3), datetime.date(1980, 3, 14), datetime.date(1981, 12, 1), datetime.date(1990, 5, 31)]
AMOUNTS = [1250.5, 87.25, 1234567.0, 0.75]


@pytest.fixture
def read(tmp_path):
    def read(text, *arguments, saved_as="utf-8", **options):
        path = tmp_path / "claims.csv"
        path.write_bytes(text.encode(saved_as))
        return rl.read_claims(path, *arguments, **options)

    return read


def european(x):
    return f"{x:,.2f}".translate(str.maketrans(",.", ".,"))


def rows(line):
    return "".join(line(day, amount) + "\n" for day, amount in zip(DAYS, AMOUNTS))


CLEAN = "date,loss\n" + rows("{},{}".format)
VARIANTS = {
    "clean": CLEAN,
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": rows("{} {}".format).replace(".", ","),
    "full-width digits": CLEAN.replace("1", "１"),
    "padded": CLEAN.replace(",", " , "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "no header": rows("{},{}".format),
    "title": "Fire losses, 1980 to 1990\n\n" + CLEAN,
    "title without a header": "Fire losses\n" + rows("{},{}".format),
    "padded title": "Fire losses,\n,\n" + CLEAN,
    "export stamp": "Exported;2024-01-05\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "European": "Dato;Beløb\n" + rows(lambda d, x: f"{d:%d.%m.%Y};{european(x)} kr."),
    "French": "date;montant\n" + rows(lambda d, x: f"{d:%d/%m/%y};{european(x).replace('.', chr(0x202F))} €"),
    "Swiss": "Datum;Betrag\n" + rows(lambda d, x: f"{d:%Y%m%d};CHF {x:,.2f}".replace(",", "'")),
    "American": "Date,Amount\n" + rows(lambda d, x: f'{d.month}/{d.day}/{d.year} 1:30 PM,"${x:,.2f}"'),
    "month names": "date,loss\n" + rows(lambda d, x: f'"{d:%A, %B %d, %Y}",{x:.8E}'),
    "short month names": "loss,date\n" + rows(lambda d, x: f"{x},{d:%d-%b-%y}"),
    "dotted times": "date;loss\n" + rows("{:%d.%m.%Y} 14.30;{}".format),
    "timestamps": "when,loss\n" + rows("{}T23:30:00+01:00,{}".format),
    "serial days": "date,loss\n" + rows(lambda d, x: f"{(d - datetime.date(1899, 12, 30)).days},{x}"),
    "other columns": "Claim No,date,note,loss\n" + rows(lambda d, x: f'{d.day * 7},{d},"a, b\nc",{x}'),
    "an index": ",date,loss\n" + rows(lambda d, x: f"{DAYS.index(d)},{d},{x}"),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_variants_read_like_the_clean_file(read, name):
    claims = read(VARIANTS[name])
    assert claims.amounts.tolist() == AMOUNTS
    assert claims.dates.tolist() == DAYS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert read(VARIANTS["European"], " BELØB", saved_as=encoding).amounts.tolist() == AMOUNTS


@pytest.mark.parametrize("header", ["", "loss\n", "Fire losses\nloss\n", "Loss, DKK\n"])
@pytest.mark.parametrize(
    "spell", [str, european, "{:,.2f}".format, lambda x: f"£ {x}", lambda x: f"{x:,.2f}".replace(",", " ")]
)
def test_one_column(read, header, spell):
    claims = read(header + rows(lambda _, x: spell(x)))
    assert claims.amounts.tolist() == AMOUNTS
    assert claims.dates is None


def test_the_danish_file(read):
    claims = rl.read_claims(DANISH_FILE)
    assert np.array_equal(claims.amounts, DANISH)
    assert claims.dates[[0, -1]].astype(str).tolist() == ["1980-01-03", "1990-12-31"]
    assert np.array_equal(read("".join(f"{x}\n".replace(".", ",") for x in DANISH)).amounts, DANISH)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "claims.xlsx"
    book.active.append(["Notes"])
    sheet = book.create_sheet("Fire")
    for row in [[], ["Fire losses"], ["Date", "Loss"], [DAYS[0], 1.125], [], ["14/03/1980", "2,5"]]:
        sheet.append(row)
    book.save(path)
    claims = rl.read_claims(path)
    assert (claims.amounts.tolist(), claims.dates.tolist()) == ([1.125, 2.5], DAYS[:2])
    sheet.append([DAYS[2], -1])
    book.create_sheet("Motor").append([5])
    book.save(path)
    with pytest.raises(ValueError, match="sheet="):
        rl.read_claims(path)
    with pytest.raises(ValueError, match="line 7: the amount is negative"):
        rl.read_claims(path, sheet="fire")


@pytest.mark.parametrize(
    ("text", "message", "option", "amounts"),
    [
        ("loss\n1.250\n980\n", "line 2: '1.250'.*decimal=", {"decimal": ","}, [1250, 980]),
        ("loss\n1,250\n2,500\n", "decimal=", {"decimal": ","}, [1.25, 2.5]),
        ("1,25\n2,75\n", "delimiter=.*decimal=", {"decimal": ","}, [1.25, 2.75]),
        ("date,loss\n03/01/1980,1\n04/02/1980,5\n", "line 2.*dayfirst=", {"dayfirst": True}, [1, 5]),
        (
            "building,contents\n1.5,2\n3,4.5\n",
            "several columns.*'building', 'contents'.*column=",
            {"column": "Contents"},
            [2, 4.5],
        ),
        ("from,to,loss\n1980-01-03,1980-02-03,5\n", "dates=", {"dates": "to"}, [5]),
        ("loss\n1\n2\n3\n6\n", "line 5.*check_totals", {"check_totals": False}, [1, 2, 3, 6]),
    ],
)
def test_an_ambiguity_names_the_argument_that_settles_it(read, text, message, option, amounts):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **option).amounts.tolist() == amounts


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        ("Name,data\nKim,15\nLee,26\nNg,3\n", [15, 26, 3]),
        ("Cause,Amount\nfire,2.5\nglass,0.2\nhail,1.9\ntheft,7.1\ntotal loss,0.2\n", [2.5, 0.2, 1.9, 7.1, 0.2]),
        ("".join(f"2020-01-15,{x}\n" for x in [2000, 1.5, 7.5, 3.5, 9.5, 4.5]), [2000, 1.5, 7.5, 3.5, 9.5, 4.5]),
        ("".join(f"C{x:.0f},{x}\n" for x in [0, 1.5, 7.5, 3.5, 9.5, 4.5]), [0, 1.5, 7.5, 3.5, 9.5, 4.5]),
        ("Date;Amount\nfebruar 2020;5\nmarts 2020;42\n", [5, 42]),
        ('"loss","year"\n"490",1980\n"503",1981\n', [490, 503]),
    ],
    ids=["data", "a write-off", "a first amount like a year", "a first amount of nil", "Danish months", "some quoted"],
)
def test_what_only_looks_doubtful(read, text, amounts):
    assert read(text, decimal="," if '"' in text else None).amounts.tolist() == amounts


def test_what_settles_itself(read):
    assert read("loss\n1.250\n0.125\n").amounts.tolist() == [1.25, 0.125]
    assert read("loss\n10.250\n1.000.000\n").amounts.tolist() == [10250, 1e6]
    assert read("year,loss\n1980,12\n1981,35\n").amounts.tolist() == [12, 35]
    assert read("date,loss\n03/01/1980,1\n", dayfirst=False).dates.tolist() == [datetime.date(1980, 3, 1)]
    assert read("kind,loss\n" + "Total,5\nPartial,2\n" * 5).amounts.size == 10


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1985-01-01,-3", "negative"),
        ("1985-01-01,(3.5)", "negative"),
        ("1985-01-01,", "empty"),
        ("1985-01-01,n/a", "not a number"),
        ("1985-01-01,inf", "not a number"),
        ("1985-01-01,3m", "not a number"),
        ('1985-01-01,"3,5"', "decimal mark"),
        ("1985-01-01,3,5", "more cells"),
        ("1985-02-30,3", "date cannot be read"),
        (",3", "date cannot be read"),
        ("Total,77", "totals row"),
    ],
)
@pytest.mark.parametrize("line", [2, 4, 6])
def test_a_bad_row_is_reported_with_its_line(read, row, cause, line):
    lines = CLEAN.splitlines()
    text = "\n".join([*lines[: line - 1], row, *lines[line - 1 :]])
    with pytest.raises(ValueError, match=f"line {line}: .*{cause}"):
        read(text)
    assert read(text, skip_lines=[line]).amounts.tolist() == AMOUNTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no amounts"),
        ("Claim,Amount\nA,100\nB,300\nC,410\nTotal claims,810\nAverage,270\n", r"skip_lines=\[5, 6\]"),
        ("Area,Amount\nN,1\nN,4\nN Total,5\nS,2\nS,7\nS Total,9\nGrand Total,14\n", r"skip_lines=\[4, 7, 8\]"),
        ("loss\n1\n4\n5\n2\n7\n9\n14\n", "line 8.*totals"),
        ("Age,Amount\n51,1.2M\n32,3.4M\n42,5.4M\n", "column="),
        ("Age,Loss per year\n51,12\n32,34\n42,54\n", "column="),
        ("Name,Amount,Note\nA,1,250.50,\nB,300.25,\nC,410.00,\n", "line 2: there are more cells|column="),
        ("Id,Name,Amount,Note\n1,Kim,70,\n2,Lee, 3,900,\n3,Ng,5,x\n4,Po,8,y\n", "line 3: there are more cells"),
        ("Date  Amount  Id\n2020-01-15  5  1\n2020-01-16     2\n2020-01-17  9  3\n", "line 3"),
        ("Name,Paid amount\nSmith,open\nJones,100\nLee,250\nKim,75\n", "line 2"),
        ("Claim amount\n12 k\n100.5\n7\n", "line 2"),
        ('Note\tAmount\n"\t100\n"\t200\nfire\t300\nx\t450\n', "line 2: a quotation mark"),
        ("Name,2020\nA,100\nB,250\nC,75\n", "line 1 may be a header"),
        ("Amount,Currency\n100,EUR\n250,EUR\n75,JPY\n", "line 4: the currency"),
        ("date,loss\n", "no amounts"),
        ("loss\npending\n1.5\n2.5\n", "line 2"),
        ("n/a\n1.5\n2.5\n", "line 1"),
        ("1980-01-03,oops\n1980-01-04,1.5\n1980-01-05,2.5\n", "line 1"),
        ('loss\n1.5\n""\n2.5\n', "line 3: the amount is empty"),
        ("loss\n$1.5\n$2.5\n€7\n", "line 4: the currency"),
        ('note,loss\n"open,1.5\nb,2.5\n', "line 2: a quotation mark"),
        ("\x00\x01\x02" * 9, "not a text file|cannot be read"),
    ],
)
def test_files_that_cannot_be_read(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_missing_column_and_a_huge_file(read, tmp_path):
    with pytest.raises(ValueError, match=r"column='paid' was not found.*'date', 'loss'"):
        read(CLEAN, "paid")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**9)
    with pytest.raises(ValueError, match="limit is 100 MB"):
        rl.read_claims(tmp_path / "huge.csv")


def test_a_formula_without_a_stored_value_is_reported(tmp_path):
    book = openpyxl.Workbook()
    for value in "Amount", 100, "=100*2", 50:
        book.active.append([value])
    book.save(tmp_path / "claims.xlsx")
    with pytest.raises(ValueError, match="line 3: the amount is not a number"):
        rl.read_claims(tmp_path / "claims.xlsx")

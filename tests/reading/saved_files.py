"""Files as people and programs save them. Each holds the six claims of `AMOUNTS` and nothing else that is a claim."""

# ruff: noqa: E501 (one file to a line)
import datetime

AMOUNTS = [1250.5, 310.0, 8420.75, 96.2, 2710.0, 540.4]
DAYS = [
    datetime.date.fromisoformat(day) for day in ["20200115", "20200203", "20200421", "20200709", "20210328", "20211102"]
]
MONTHS = [day.replace(day=1) for day in DAYS]
QUARTERS = [day.replace(month=day.month - (day.month - 1) % 3) for day in MONTHS]
YEARS = [day.replace(month=1) for day in MONTHS]
_FIELDS = {
    "name": ["Smith", "Jones", "Max", "Lee", "Ng", "Brown"],
    "cause": ["burst pipe", "fire", "storm", "total loss", "fire", "water in the cellar"],
    "id": [480113, 480977, 512340, 533018, 601254, 618820],
    "age": [34, 61, 27, 45, 52, 70],
    "born": [datetime.date(1950 + 7 * i, i + 1, 13 + i) for i in range(6)],
    "fr": ["janv.", "févr.", "avr.", "juil.", "mars", "nov."],
    "de": ["Jan", "Feb", "Apr", "Jul", "Mrz", "Nov"],
    "side": ["Total,13327.85", "Mean,2221.31", "Count,6", "Max,8420.75", "Min,96.2", ","],
}


def rows(template):
    """A line for each claim, with its day d, quarter q, amount x (e with a decimal comma) and row number n."""
    lines = []
    for i, (day, x) in enumerate(zip(DAYS, AMOUNTS)):
        fields = {name: values[i] for name, values in _FIELDS.items()}
        european = f"{x:,.2f}".translate(str.maketrans(",.", ".,"))
        serial = (day - datetime.date(1899, 12, 30)).days
        lines.append(template.format(d=day, q=(day.month + 2) // 3, x=x, e=european, n=i + 1, serial=serial, **fields))
    return "\n".join(lines) + "\n"


DATED, CODED, NAMED, BARE = rows("{d},{x}"), rows("C{n},{x}"), rows("{name},{x}"), rows("{x}")

# The text, and the dates that it gives.
READABLE = {
    # Which column holds the amounts
    **{
        f"{heading} beside an id": (f"Claim ref,Age,{heading}\n" + rows("{id},{age},{x}"), None)
        for heading in [
            "Paid this year", "PaidToDate", "paid_to_date", "Incurred at year end", "Paid YTD", "Year to date paid",
            "Loss in excess of deductible", "Cost of claim", "CLM_AMT", "Schadenhöhe", "Coût du sinistre", "Loss (£)",
        ]
    },
    "amounts for the year": ("Claim no,Paid current year\n" + rows("{id},{x}"), None),
    "one column of any name": ("Excess\n" + BARE, None),
    "data, not a date": ("Loss data\n" + BARE, None),
    "a deductible": ("Deductible amount,Premium paid,Claim amount\n" + rows("{age}0,{id},{x}"), None),
    "a sum insured": ("Policy,Sum insured,Loss\n" + rows("{id},{age}000,{x}"), None),
    "German compounds": ("Schadennummer;Schadenjahr;Schadenaufwand\n" + rows("{id};{d:%Y};{e}"), YEARS),
    "French": ("N° sinistre;Date de naissance;Date de survenance;Montant\n" + rows("{id};{born:%d/%m/%Y};{d:%d/%m/%Y};{e}"), DAYS),
    "an unknown name": ("Datum;Škoda\n" + rows("{d:%d. %m. %Y};{e}"), DAYS),
    "numbered claims": ("Number,Amount\n" + rows("{n},{x}"), None),
    "a hash for a heading": ("#,Date,Amount\n" + rows("{n},{d},{x}"), DAYS),
    "hashed claim numbers": ("Claim,Amount\n" + rows("#{id},{x}"), None),
    "one claim to a row": ("ClaimNb,ClaimAmount\n" + rows("1,{x}"), None),
    # Which column holds the dates
    "DOB": ("DOB,Amount\n" + rows("{born},{x}"), None),
    "Geburtsdatum": ("Geburtsdatum;Betrag\n" + rows("{born:%d.%m.%Y};{e}"), None),
    "inception": ("Inception date,Expiry,Loss date,Paid\n" + rows("{born},{born},{d},{x}"), DAYS),
    "reported later": ("Report date,Accident date,Paid\n" + rows("2022-01-1{n},{d},{x}"), DAYS),
    "paid later": ("Accident year,Payment date,Paid\n" + rows("{d:%Y},2022-01-1{n},{x}"), YEARS),
    "a year and its date": ("Accident year,Date,Paid\n" + rows("{d:%Y},{d},{x}"), DAYS),
    "a policy number like a date": ("Policy number,Amount\n" + rows("{d:%Y%m%d},{x}"), None),
    "a reference like a date": ("Ref,Amount\n" + rows("{d:%Y/%m},{x}"), None),
    "a vehicle's year": ("Vehicle year,Year of birth,Amount\n" + rows("201{n},{born:%Y},{x}"), None),
    "a development year": ("AY,Dev year,Paid\n" + rows("{d:%Y},{n},{x}"), YEARS),
    "years counted from one": ("Year,Amount\n" + rows("{q},{x}"), None),
    "a month without a year": ("Loss month,Amount\n" + rows("{d.month},{x}"), None),
    "products like months": ("Product,Amount\n" + rows("Marine 2{n},{x}"), None),
    # Periods
    **{
        f"months as {spelling}": ("Period;Amount\n" + rows(spelling + ";{e}"), MONTHS)
        for spelling in [
            "{d:%Y%m}", "{d:%Y-%m}", "{d:%m.%Y}", "{d.month}/{d:%Y}", "{d:%Y}M{d:%m}", "{d:%b%Y}", "{d:%b%y}",
            "{d:%B %Y}", "{fr}-{d:%y}", "{de} {d:%y}", "{d:%Y %b}", "{d:%Y}年{d.month}月", "{d:%Y-%m}-01",
        ]
    },
    **{
        f"quarters as {spelling}": ("Quarter;Amount\n" + rows(spelling + ";{e}"), QUARTERS)
        for spelling in [
            "{d:%Y} Q{q}", "Q{q} {d:%Y}", "Q{q}/{d:%y}", "{q}Q{d:%y}", "T{q}-{d:%Y}", "{q}. Quartal {d:%Y}",
            "{d:%Y}K{q}", "{d:%Y}{q}", "{d:%Y}-{q}", "{d:%Y}.{q}", "{d:%y}Q{q}", "Q{q}{d:%Y}",
        ]
    },
    "financial years": ("Year,Amount\n" + rows("FY{d:%Y},{x}"), YEARS),
    "seasons": ("Year,Amount\n" + rows("{d:%Y},{x}").replace("2020,", "2020/21,").replace("2021,", "2021/22,"), YEARS),
    "years from pandas": (",year,loss\n" + rows("{n},{d:%Y}.0,{x}"), YEARS),
    "years and quarters": ("Year,Qtr,Amount\n" + rows("{d:%Y},Q{q},{x}"), QUARTERS),
    "years and months": ("Monat;Jahr;Betrag\n" + rows("{de};{d:%Y};{e}"), MONTHS),
    "parts of a date": ("acc_day,acc_month,acc_year,paid\n" + rows("{d.day},{d.month},{d:%Y},{x}"), DAYS),
    "years and weekdays": ("Year,Month,Day,Amount\n" + rows("{d:%Y},{d:%B},{d:%a},{x}"), MONTHS),
    "SAS dates": ("LOSS_DT,PAID\n" + rows('{d:%d%b%y}:08:30,"${x:,.2f}"').upper(), DAYS),
    "ddmmyyyy without its zero": ("Date,Amount\n" + rows("{d.day}{d:%m%Y},{x}"), DAYS),
    "serial days with times": ("Datum;Betrag\n" + rows("{serial},{n}25;{e}"), DAYS),
    # R, SAS and others
    "write.csv": ('"","date","loss"\n' + rows('"{n}",{d},{x}'), DAYS),
    "write.csv2": ('"";"year";"loss"\n' + rows('"{n}";{d:%Y};{x}').replace(".", ","), YEARS),
    "write.table of a subset": ('"year" "cause" "loss"\n' + rows('"{age}" {d:%Y} "{cause}" {x}'), YEARS),
    "write.table with tabs": ("year\tloss\n" + rows("{n}\t{d:%Y}\t{x}"), YEARS),
    "write.table with commas": ('"year","loss"\n' + rows('"{n}",{d:%Y},{x}'), YEARS),
    "write.table with named rows": ('"year" "loss"\n' + rows('"{name}" {d:%Y} {x}'), YEARS),
    "write.table of a vector": ('"x"\n' + rows('"{n}" {x}'), None),
    "write.table without quotes": ("loss\n" + rows("{n} {x}"), None),
    "write.table of two words": ('"claim no" "paid to date"\n' + rows('"{n}" {id} {x}'), None),
    "a printed data frame": ("        date    loss\n" + rows("{n} {d} {x:7.2f}"), DAYS),
    "a tibble": ("# A tibble: 6 x 2\n  date        loss\n  <date>     <dbl>\n" + rows("{n} {d} {x:7.2f}"), DAYS),
    "PROC PRINT": ("\f     The SAS System    09:14 Monday, March 4, 2024   1\n\nObs       DATE      LOSS\n\n" + rows("  {n}  {d:%d%b%Y}  {x:8.2f}"), DAYS),
    "psql": ("    date    |  loss\n------------+--------\n" + rows(" {d} | {x:7}") + "(6 rows)\n", DAYS),
    "Markdown": ("| Date | Loss |\n|---|---:|\n" + rows("| {d} | {x} |"), DAYS),
    "two-word headings": ("Claim no Loss date Amount (EUR)\n" + rows("{id} {d} {x}"), DAYS),
    "headings set wide": ("Claim no   Cause of loss   Paid to date\n" + rows("{id}   {cause}   {x}"), None),
    # Around the table
    "comments": ("# exported 2024-01-05, 6 claims; 1,000 = 1k\n# threshold 50\ndate,loss\n" + DATED + "# end, 6\n", DAYS),
    "comments between": ("date,loss\n" + DATED.replace("\n2021-03", "\n# 2021, so far\n2021-03"), DAYS),
    "a comment as header": ("#date,loss\n" + DATED, DAYS),
    "a comment as header, spaced": ("% fire\n% year,loss\n" + rows("{d:%Y},{x}"), YEARS),
    "comments in one column": ("# threshold 50\n// loading 0.2\n" + BARE, None),
    "parameters": ("Threshold,50\nLoading,0.2\nYears,2\nClaim,Amount\n" + CODED, None),
    "any parameters, set apart": ("Client,Acme\nPolicies,1200\nShare,0.4\n,\nName,Amount\n" + NAMED, None),
    "a table of parameters": ("Parameter,Value\nThreshold,50\nLoading,0.2\n\nName,Amount\n" + NAMED, None),
    "parameters across": ("Threshold,Loading\n50,0.2\n\nName,Amount\n" + NAMED, None),
    "a dated parameter": ("Valuation date,Threshold\n2022-12-31,50\n\nDate,Amount\n" + DATED, DAYS),
    "parameters over one column": ("Schwelle:;50\n\nBetrag;\n" + rows("{e};"), None),
    "a summary above": ("Total,13327.85\nNumber of claims,6\n\nYear,Loss\n" + rows("{d:%Y},{x}"), YEARS),
    "a summary beside": ("Date,Amount,,Statistic,Value\n" + rows("{d},{x},,{side}"), DAYS),
    "a summary on the left": (",,,Date,Amount\n" + rows("{side},,{d},{x}"), DAYS),
    "a full summary beside": ("Date,Amount,,Threshold,50\n" + rows("{d},{x},,{side}"), DAYS),
    "a summary that touches": ("Date,Amount,,\n" + rows("{d},{x},{side}"), DAYS),
    "a note without a heading": ("Date,Amount\n" + DATED.replace("310.0", "310.0,reopened"), DAYS),
    "a spacer": ("Date,,Amount\n" + rows("{d},,{x}"), DAYS),
    "a margin": (",,\n,Fire claims,\n,Date,Amount\n" + rows(",{d},{x}"), DAYS),
    "footnotes": ("Name,Amount\n" + NAMED + ",\nSource: ledger 2021,\n* before recoveries,\n", None),
    "a footnote in one column": ("Amount\n" + BARE + "\nAll figures as at 31 December 2021\n", None),
    "sections": ("Date,Amount\nFire\n" + DATED.replace("\n2021-03", "\nMotor,\n2021-03"), DAYS),
    "a repeated header": ("Date,Amount\n" + DATED.replace("\n2021-03", "\nDate,Amount\n2021-03"), DAYS),
    "a gap among dated claims": ("Date,Cause,Amount\n" + rows("{d},{cause},{x}").replace("\n", "\n\n", 2), DAYS),
    "an average that is a cause": ("Date,Cause,Amount\n" + rows("{d},{name},{x}").replace("Brown", "Average"), DAYS),
    "a gap before the last": ("Name,Amount\n" + NAMED.replace("Brown", "\nBrown"), None),
    **{
        f"a unit of {unit}": (f"Claim,Amount\n,{unit}\n" + CODED, None)
        for unit in ["£000", "£'000", "EUR", "in thousands", "[kEUR]", "TEUR", "$m", "Mio. €", "(gross of VAT)"]
    },
    "units under each": ("Date,Amount\ndd/mm/yyyy,GBP\n" + rows("{d:%d/%m/%Y},{x}"), DAYS),
    "a dash for no unit": ("Date,Amount\n-,EUR\n" + DATED, DAYS),
    "a unit in one column": ("Loss\n(EUR 000)\n" + BARE, None),
    "headings on two lines": ("Accident,Claim,Gross\nyear,number,amount\n" + rows("{d:%Y},{id},{x}"), YEARS),
    "headings on two lines, the last plain": ("Birth,Loss,Claim\ndate,date,amount\n" + rows("{born},{d},{x}"), DAYS),
    "a title over every column": ("Acme Ltd,Fire,Confidential\nDate,Cause,Amount\n" + rows("{d},{cause},{x}"), DAYS),
    "R's row names after sorting": ('"danish"\n' + rows('"{age}" {x}'), None),
    "R's time in years": ("Year,Loss\n" + rows("{d:%Y}.{n}5,{x}"), YEARS),
    "a report date beside the accident year": ("Notified,AY,Loss\n" + rows("{d:%Y}-12-2{n},{d:%Y},{x}"), YEARS),
    "Average as a cause": ("Cause,Amount\n" + NAMED.replace("Smith", "Average").replace("Brown", "Average"), None),
    "Average as the last claimant's cause": ("Name,Cause,Amount\n" + rows("{name},Fire,{x}").replace("Brown,Fire", "Max,Average"), None),
    "a last claim still to be numbered": ("Claim,Amount\n" + CODED.replace("C6", "TBA"), None),
    "a last claim with only its date": ("Claim,Cause,Date,Amount\n" + rows("C{n},Fire,{d},{x}").replace("C6,Fire", ","), DAYS),
    "a last claim without an age": ("Age,Amount\n" + rows("{age},{x}").replace("70,", ","), None),
    "a last claim that is new": ("Claim,Amount\n" + CODED.replace("C6", "new"), None),
    "codes drawn at random": ("Ref,Amount\n" + "".join(f"{c},{x}\n" for c, x in zip(["CFHCH", "KJED3", "F3G5B", "H4BJC", "G65GH", "1CGEK"], AMOUNTS)), None),
    "long claim numbers in no order": ("Number,Amount\n" + rows("{age}{d.day}7,{x}"), None),
    "a note over two lines": ("Note,Amount\n" + NAMED.replace("Ng", '"two\nlines"').replace("Brown", ""), None),
    "a number sign in a note": ("Note,Amount\n" + NAMED.replace("Lee", "#2 of 3"), None),
    "a name that was not found": ("Name,Amount\n" + NAMED.replace("Lee", "#N/A"), None),
    "a last claim that is outstanding": ("Status,Amount\n" + rows("Paid,{x}").replace("Paid,540", "Outstanding,540"), None),
    "a firm with a word of the ledger": ("Name,Amount\n" + NAMED.replace("Brown", "Reserve Bank"), None),
    "damage in words": ("Damage,Bill\n" + rows("{cause},{x:.2f}"), None),
    "observations": ("Date,obs\n" + DATED, DAYS),
    "death benefits": ("Date,Death benefit\n" + DATED, DAYS),
    "one column under the name of a list": ("Schadenliste\nStand: 31.12.2023\nClaim amount\n" + BARE, None),
    "a stamp as wide as the header": ("Exported,2024-01-05\nClaim amount,Remarks\n" + rows("{x},{cause}"), None),
    "captions as wide as the header": ("Client:,Acme\nCurrency:,EUR\n\nOutlay,Customer\n" + rows("{x},{name}"), None),
    "a caption and no header": ("Client:,Acme\n" + NAMED, None),
    "one column under a stamp": ("Exported 2024-01-05\nOutgo\n" + BARE, None),
    "times and decimal commas set wide": ("Time   Cause   Incurred\n" + rows("{d:%d/%m/%Y} 04:53   {cause}   {x:.2f}").replace(".", ","), DAYS),
    "full names set wide": ("Claims listing\nKunde   DOB   Paid   Currency\n" + rows("Eva {name}   {born}   {x}   EUR"), None),
    "spaces of any width": ("Date;Amount\n" + rows("{d}\u2003;\u2007€\u2002{x}\v"), DAYS),
    "a time after a comma": ("Date;Amount\n" + rows("{d},10:30;{x}"), DAYS),
    "compact dates with times": (rows("{d:%Y%m%d}T10:30:00;{x}"), DAYS),
    **{
        f"dates under {heading}": (f"{heading},Amount\n" + DATED, DAYS)
        for heading in [
            "Start date", "Startdatum", "Storm start date", "Vehicle damage date", "Date of car accident",
            "Disability start", "Schadenbeginn", "Unnamed: 0",
        ]
    },
    "a start that refines the year": ("Year,Start,Amount\n" + rows("{d:%Y},{d},{x}"), DAYS),
    "a start before the year": ("Year,Start,Amount\n" + rows("{d:%Y},{born},{x}"), YEARS),
    "a start beside a date": ("Start date,Date,Amount\n" + rows("{born},{d},{x}"), DAYS),
    "a start beside a policy": ("Policy no,Start date,Amount\n" + rows("{id},{born},{x}"), None),
    "the start of something else": ("Tenancy start,Amount\n" + rows("{born},{x}"), None),
    "claim numbers with spaces": ("Claim,Amount\n" + rows("Claim {age},{x}"), None),
}  # fmt: skip

# The text, and what the refusal must say.
REFUSED = {
    "paid and incurred": ("Paid,Incurred\n" + rows("{x},{id}"), "several columns"),
    "paid and outstanding": ("Paid,Outstanding,Total\n" + rows("{x},{id},{id}"), "several columns"),
    "only years": ("Year,Loss\n" + rows("{d:%Y},"), "no column is plainly"),
    "only a premium": ("Policy,Premium\n" + rows("{id},{x}"), "no column is plainly"),
    "amounts in words": ("Storm,Houses,Bill\n" + rows("{name},{age},£{n}.5bn"), "several columns"),
    "amounts as ranges": ("Houses,Loss\n" + rows("{age},{n}00-{n}99"), "column="),
    "amounts all missing": ("Houses,Loss\n" + rows("{age},n/a"), "column="),
    "headings that do not line up": ("claim ref paid so far own risk\n" + rows("{id} {x} {age}"), "column="),
    "two tables side by side": ("Date,Loss,,Date,Loss\n" + rows("{d},{x},,{d},{age}"), "several columns"),
    "two tables, one above the other": ("Fire,Amount\n" + NAMED + "\nMotor,Amount\n" + NAMED, "line 9"),
    "a header sorted into the claims": (NAMED.replace("Ng", "Name,Amount\nNg"), "line 5"),
    "a parameter without a header": ("Threshold,50\n" + CODED, "line 1"),
    "a parameter below": ("Claim,Amount\n" + CODED + "Threshold,50\n", "line 8"),
    "a parameter among dates": ("Date,Amount\n" + DATED + "IBNR,5000\n", "line 8"),
    "an unknown row set apart": ("Claim,Amount\n" + CODED + "\nIBNR,5000\n", "line 9"),
    "a mean without a label": ("Amount\n" + BARE + "2221.31\n", "line 8"),
    "a count set apart": ("Amount\n" + BARE + "\n6\n", "line 9"),
    "a count, then a sum": ("Amount\n" + BARE + "6\n13327.85\n", "line 8"),
    "a sum, then anything": ("Amount\n" + BARE + "\n13327.85\n4711\n", "line 10"),
    "a rounded mean": ("Name,Amount\n" + NAMED + "Average,2221\n", "line 8"),
    "a trimmed mean": ("Name,Amount\n" + NAMED + "Average claim,1202.73\n", "line 8"),
    "a summary in Finnish": ("Nimi;Summa\n" + rows("{name};{e}") + "Yhteensä;13.327,85\nKeskiarvo;2.221,31\nSuurin;8.420,75\n", "line 10"),
    "a summary in German": ("Jahr;Betrag\n" + rows("{d:%Y};{e}") + "Anzahl;6\nMittelwert;2.221,31\nMaximum;8.420,75\n", "line 10"),
    "a summary with a number": ("Name,Amount\n" + NAMED + "Total 2020-21,13327.85\n95% quantile,6993.06\n", "line 9"),
    "a total on top": ("Claim,Amount\nAll claims,13327.85\n" + CODED, "line 2"),
    "subtotals without labels": ("Claim,Amount\n" + CODED.replace("C5", ",10077.45\nC5") + ",3250.4\n", "line 6"),
    "a total far to the left": ("Claim,,Amount\n" + rows("C{n},,{x}") + "Total,,13000\n", "line 8"),
    "R's table": ('"","Var1","Freq"\n' + rows('"{n}","{n}00",{q}'), "counts="),
    "a German frequency table": ("Schadenhöhe;Anzahl\n" + rows("{n}00;{age}"), "counts="),
    "a frequency table by another name": ("Loss,Observed\n" + rows("{n}00,{age}"), "counts="),
    "numbers of claims": ("No. of claims,Amount\n" + rows("{age},{x}"), "counts="),
    "SAS's count of days": ("date,loss\n" + rows("219{age},{x}"), "could count days"),
    "ddmmyy without its zero": ("Date,Amount\n" + rows("{d.day}{d:%m%y},{x}"), "dayfirst="),
    "days without years": ("Date,Amount\n" + rows("{d:%b-%d},{x}"), "without its year"),
    "a claim commented out": ("Name,Amount\n" + NAMED.replace("Lee", "#Lee"), "line 5"),
    "a claim with another delimiter": ("Date,Amount\n" + DATED.replace("02,540", "02;540"), "line 7"),
    "a last claim without its amount": ("Name,Amount\n" + NAMED + "Kim,\n", "line 8"),
    "a dash among plain numbers": ("Name,Amount\n" + NAMED + "Kim,-\n", "line 8"),
    "row names like thousands": ("loss\n" + rows("{n} {age}5"), "could be one amount"),
    "a unit that is an amount": ("Claim,Amount\n,DKK 1000\n" + CODED, "line 2"),
    "dates in a language unknown": ("Syntynyt,Year,Amount\n" + rows("{born},{d:%Y},{x}"), "dates="),
    "an unknown row below codes": ("Claim,Amount\n" + CODED + "Reserve,5000\n", "line 8"),
    "an unknown row below numbers": ("Claim no,Amount\n" + rows("{id},{x}") + "VaR 99.5,5000\n", "line 8"),
    "an unknown row above codes": ("Claim,Amount\nBrought forward,5000\n" + CODED, "line 2"),
    "unknown rows below codes": ("Claim,Amount\n" + CODED + "Reserve,5000\nMargin,300\n", "(?s)line 8.*line 9"),
    "an unknown row below full rows": ("Name,Cause,State,Amount\n" + rows("{name},{cause},NY,{x}") + "Reserve,,,5000\n", "line 8"),
    "a caption over two columns of numbers": ("Currency:,EUR,\n" + rows("{id},{cause},{x}"), "column="),
    "a comment over two columns of numbers": ("# claims data,\n" + rows("{id},{x}"), "column="),
    "a reserve below names": ("Name,Amount\n" + NAMED + "Reserve,5000\n", "line 8"),
    "a balance with a blank": ("Status,State,Amount\n" + rows("open,NY,{x}") + "Balance,,5000\n", "line 8"),
    "a sum carried forward": ("Cause,Amount\n" + rows("fire,{x}") + "Carried forward,5000\n", "line 8"),
    "a numbered claim commented out": ("Claim no,Amount\n" + rows("{id},{x}").replace("533018", "#533018"), "line 5"),
    "damage in words beside a count": ("Damage,Houses\n" + rows("{cause},{age}"), "column="),
    "large counts in order of size": ("Size,Number\n100,2400\n200,15300\n300,8100\n400,1200\n", "counts="),
    "a stale total without a label": ("Claim,Amount\n" + CODED + ",12000\n", "line 8"),
    "the heading of a pandas series": (",0\n" + rows("{n},{x}"), "line 1"),
    "the same without its index": ("0\n" + BARE, "line 1 may be a header"),
    "a year as the heading": ("Motor,2020\n" + NAMED, "line 1 may be a header"),
    "severity as a grade": ("Severity,Outlay\n" + rows("{q},{x}"), "several columns"),
    "the amount of something else": ("Loan amount,Written off\n" + rows("{id},{x}"), "several columns"),
    "a running total": ("Building,Cumulative loss\n" + rows("{x},{id}"), "several columns"),
    "a tally of uneven sizes": ("Loss,Seen\n137,9\n284,5\n512,3\n1093,2\n2741,1\n", "counts="),
    "a tally from the largest down": ("Loss,Obs\n27.41,1\n10.93,2\n5.12,3\n2.84,5\n1.37,9\n", "counts="),
    "a tally in order of count": ("Loss,Times seen\n284,9\n137,5\n512,3\n2741,2\n1093,1\n", "counts="),
    "a tally with shares": ("Betrag;Stück;%\n137,50;9;47,4\n512,25;5;26,3\n1.093,00;3;15,8\n2.741,10;2;10,5\n", "counts="),
    "sizes with probabilities": ("Loss,Probability\n100,0.5\n250,0.3\n1000,0.2\n", "counts="),
    "a triangle": ("Year,2020,2021\n" + rows("201{n},{x},{x}"), "may be a header"),
}  # fmt: skip

"""What the words of a heading or a label say, in English and the larger languages of Europe."""

import re
import unicodedata
from functools import lru_cache

from ruinlib.reading.values.amounts import CURRENCY


def _any_of(words: str) -> re.Pattern[str]:
    """A pattern for any of these words, or its plural. A star stands for the rest of a compound, and _ for a space."""
    choices = "|".join(words.split()).replace("*", r"\w*").replace("_", " ")
    return re.compile(rf"\b(?:{choices})s?\b")


_LONGEST_NAME = 160  # characters; the rest of a cell is not looked at
COMMENT = re.compile(r"\s*(#+|%+|//)(\s|$)|```|[-=_+:| ]{3,}$")  # or a fence, or a rule
MISSING = re.compile(
    r"(?i)n[/.]?a\.?|nan|null|none|tb[acd]|unknown|missing|pending|open|inf|#[a-z/0]+[!?]?|[-–?.]+"
    r'|=(?!"|sum|subtotal|average|count)[^=].*'  # a formula without its value, unless it gives a text or a total
)
CELL_ERROR = re.compile(r"#N/?[AV]|#[A-Z/0]+[!?]")  # what a spreadsheet shows for a formula that failed
TITLE = _any_of("*liste? *listing *ubersicht *rapport *report *bericht")
INDEX = _any_of("index unnamed_0 row_name")  # where pandas and R keep the dates of a time series
STAMP = _any_of(r"(export*|extract*|as_at|as_of|valuation|stichtag)(_[a-z]+)?_\d+")
CURRENCY_NAME = _any_of("currency ccy curr valuta wahrung devise moneda")
_UNIT_WORD = _any_of(
    f"[kmt]?{CURRENCY} in en 1 1?000 s [km] m[ni]o? bn thousand million millier tsd year day date text unit "
    "[dmyjta]{2,8} dbl int chr fct"
)
NO_LIMIT = _any_of(
    "un(limited|capped) no_limit none na n_a null nan inf* unbegrenzt illimite* ilimitad[oa] illimitat[oa]"
)

# The headings of claim numbers. Those of the second kind count only if there is none of the first.
_A_CLAIM = (
    "(claims?|clm|loss|case|file|schadens?(fall)?|schade|skade|sinie?str[eo]|dossier|expediente|"
    "reclamacion|szkody?|vahinko|akten)"
)
_A_NUMBER = "(id|identifier|key|no?|nb?r|nro|num|number|nummer|numer[oa]?|ref|reference|zeichen)"
CLAIM_NUMBER = re.compile(
    rf"(\w+ )?{_A_CLAIM} ?{_A_NUMBER}\b( (?!of|de)\w+)?|{_A_NUMBER} ?((de|du|del|do|di) )?(?!claims){_A_CLAIM}"
)
PERHAPS_CLAIM_NUMBER = re.compile(
    rf"(?!claims|loss){_A_CLAIM}|(incident|accident|(our )?(id|ref|referen(ce|z|cia)))( ?{_A_NUMBER})?|ucr"
)
BARE_NUMBER = re.compile("no|nr|nro|num|nummer|numer[oa]?|key")  # which may number the claims, or only the rows
SHARED_BY_CLAIMS = _any_of("event* cat catastrophe storm occurrence ereignis* batch")

# The headings of what has been paid, of what a claim may still cost, and of the most that it can cost.
PAID = _any_of("paid payment payout *zahlung* *zahlt betaald betalt paye reglement pag(ad|at)?o")
WITH_RESERVE = _any_of(
    "*reserve* reserva riserva outstanding os o_s unpaid provision *ruckstellung* incurred ultimate *aufwand"
)
LIMIT = _any_of("limite? sum_insured versicherungssumme deckungssumme plafond massimale")

# Whose dates a heading announces.
_OF_THE_LOSS = _any_of("loss* accident* occur* incident event claim damage dol ay *schaden* skade* sinie?st* surv*")
_OF_ITS_HANDLING = _any_of("report* notif* paid payment clos* open* settle* *meld* declar*")
_OF_SOMETHING_ELSE = _any_of(
    "birth* born dob yob geb* naiss* nacim* nasc* f[oø]d* urodz* naroz* policy pol contract vertrag* inception start "
    "effective effet *beginn expir* renewal cover* underwriting uwy? since built construction bau* model vehicle veh "
    "car manufactur* purchase* licen[cs]e hire* join* dev development valuation export* extract* as_at as_of stichtag"
)
# In "Vehicle damage date" and "Storm start", the word next to the time says what it is the time of.
_MISHAP = "(loss|acc|accident|event|incident|claim|damage|theft|storm|flood|fire|injury|disability|sickness|schaden)"
_TIME_OF_THE_LOSS = _any_of(f"{_MISHAP}_?(date|start|beginn) date_of_(*_)?{_MISHAP}")
_START = _any_of("(date_)?(start|started|starting|beginn)(_?(date|time|datum|dato))?")
POLICY = _any_of("polic[ye]* pol idpol contract vertrag* premium *pramie cover* expir* renewal inception sum_insured")

# The labels of rows that are not claims.
TOTAL = _any_of("(sub)?total[et]? totaal totaux sum *summe summ?a somme gesamt* insgesamt ergebnis i_?alt razem")
WRITE_OFF = _any_of("total_(loss|theft|write_off|disability) (perte|perdida|perdita|perda|dano|danno|robo)_totale?")
STATISTIC = _any_of(
    "overall average avg mean median count number maximum minimum largest smallest highest lowest std* sd variance "
    "standard_deviation skewness quantile percentile anzahl mittelwert durchschnitt* moyenne nombre promedio "
    "gemiddeld* a?antal gennemsnit threshold loading retention deductible inflation exposure ibnr schwelle seuil "
    "(carried|brought)_forward"
)
LEDGER = _any_of("reserve provision outstanding balance ruckstellung saldo")  # or a claim's status
_PERHAPS_STATISTIC = _any_of("all max min n media limit premium")  # also names of people and of covers
_LABEL_FILLER = _any_of(r"grand sub of the per claim loss(es)? amount size value cost paid dev row record \d+")

# A heading is named by what comes before a preposition: "Paid in year" is a payment, and "Date of loss" a date.
_QUALIFIER = _any_of(
    "of in to by per at as for this after before above over less net incl* excl* "
    "d de du del di des der van bis im en par"
)
_TIME_UNITS = {
    "date": _any_of("dated? *datum* *dato fecha ^data dt dol (claim|loss|acc|occ)dat* dateof*"),
    "month": _any_of("*month mth mon *monat mois mes mese maand maned yyyymm"),
    "quarter": _any_of("quarter qtr quartal trimestre kvartal kwartaal"),
    "year": _any_of("*year yr yyyy [afc]y *jahr *jaar (skade)?a?ar annee an ann?o exercice rok"),
    "period": _any_of("period[eo]?"),
    "day": _any_of("day *tag jour dia giorno dag"),
    "time": _any_of("time timestamp occurred when"),
}
_COUNT = _any_of(
    "((claims?|loss)_?)?(count|freq|frequency|cnt|nb) number n weight *anzahl(_*)? haufigkeit a?antal(_*)? nombre "
    "(n|no|n[rb]|num|number|count|nombre)_?(of_|de_)?(claims|losses|cases|sinistres|siniestros) effectif fre[qc]uen* "
    "prob probability"
)
_LABEL = (
    "id id(pol|claim)* (claim|policy|pol|loss|event)(id|no|num*) no *nr num number *nummer numero index idx obs row "
    "rowname row_name ref reference key *code zip plz type status class cause unnamed phone "
    "rank region zone area territory group category line lob branch sex gender"
)
# With one of these, "amount", "cost" or "loss" may be some other money than the claim.
_OTHER_MONEY = _any_of(
    "per(?!_claim) expected average avg mean max* cum cumul* running log ln insured_amount amount_insured cover* "
    "policy loan invoice* recover* salvage subrogation legal expense handling fee tax"
)
_ROLES = {  # the first that fits
    "label": re.compile(rf"{_any_of(_LABEL).pattern}( \d+)?$|^(id|no|nr|numero|code)\b|^(polic[ye]|contract)$"),
    "other": _any_of(
        "(veh|driv)?age alter premium *pramie prim[ae] excess deductible franchise selbstbehalt retention limit count "
        "sum_insured insured_value versicherungssumme exposure death fatalities injured ratio rate percent* duration"
    ),
    "amount": _any_of(
        "*amount* *amt loss(es)? paid payment payout *cost incurred severity damage indemnity settlement claim_?size "
        "claim_value *betrag *aufwand *zahlung* schaden(hohe|summe)? *kosten *bel[oø][bp]p? erstatning montant cout "
        "charge import[eo] monto cost[eo] valor *bedrag schadelast kwota"
    ),
    "money": _any_of(
        "*claim* *loss* value size total sum gross net ultimate reserve outstanding *schaden* skade* sinie?st*"
    ),
}


def fold(name: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def words(name: str) -> str:
    """Lower-case words without accents, however they were joined."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:_LONGEST_NAME]).replace("#", " no ").replace("°", "o ")
    name = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name))


def _head(name: str) -> str:
    text = re.sub(r"\b(year )?to ?date\b", "", words(re.split(r"(?<=.)[(\[]", name)[0])).strip()
    qualifier = _QUALIFIER.search(text, 1)
    return text[: qualifier.start()].strip() if qualifier else text


@lru_cache(maxsize=4096)
def time_unit(name: str) -> str:
    """The unit of time that a heading names, or ""."""
    return next((unit for unit, pattern in _TIME_UNITS.items() if pattern.search(_head(name))), "")


def subject(name: str) -> str:
    """A heading without its unit of time, which "Accident year" and "Accident month" share."""
    return _TIME_UNITS[time_unit(name) or "time"].sub("", words(name)).strip()


def event(name: str) -> str:
    """What a heading dates: the "loss", its "handling", something "else" such as a birth, a bare "start", or ""."""
    text = words(name)
    if _START.fullmatch(text):
        return "start"
    if _OF_SOMETHING_ELSE.search(text) and not _TIME_OF_THE_LOSS.search(text):
        return "else"
    if _OF_ITS_HANDLING.search(text):
        return "handling"
    return "loss" if _OF_THE_LOSS.search(text) else ""


@lru_cache(maxsize=4096)
def role(name: str) -> str:
    """What a heading calls its column.

    The "amount" of a claim; "money" that may be that; a "count" of claims; a "label" that only identifies; some
    "other" quantity; or "" if it is not understood.
    """
    text, head = words(name), _head(name)
    if _COUNT.fullmatch(text):
        return "count"
    found = next((role for role, pattern in _ROLES.items() if pattern.search(head)), "")
    hedged = {
        "amount": _OTHER_MONEY.search(text),
        "other": re.search(r"(loss(es)?|claims?|benefit)( amount)?$", head),  # as in "Excess loss"
        "": not time_unit(name) and (_ROLES["amount"].search(text) or re.search(rf"\b{CURRENCY}\b|[$£€]", fold(name))),
    }
    return "money" if hedged.get(found) else found


def is_known(name: str) -> bool:
    return bool(role(name) or time_unit(name) or event(name) in ("loss", "else", "start"))


def is_unit(text: str) -> bool:
    """Whether a cell holds only a unit or a format, such as "(EUR 000)" or "dd/mm/yyyy"."""
    return not _UNIT_WORD.sub("", words(text.casefold())).strip()


def is_summary(label: str, perhaps: bool = False) -> bool:
    """Whether a label names a total, a statistic or a parameter, and nothing else. `perhaps` admits "Max" too."""
    text = words(label)
    rest = STATISTIC.sub("", TOTAL.sub("", text))
    if perhaps or rest != text or " " in text:
        rest = _PERHAPS_STATISTIC.sub("", rest)
    kind_of_claim = text in ("total loss", "average loss") and not perhaps
    return rest != text and not _LABEL_FILLER.sub("", rest).strip() and not kind_of_claim

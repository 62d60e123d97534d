"""What the names of fields and the words in cells say, in the commoner languages."""

from __future__ import annotations

import re

from .months import plain_words

_WORDS = {
    "week": "w wk wks week weeks weekly kw cw ww ew se sem semana semaine settimana woche "
    "kalenderwoche meldewoche vecka uke uge viikko tydzien tyden epiweek isoweek yearweek yrwk "
    "weekno weeknum semepi неделя 週 周 주",
    "month": "m mm mo mon month months monthly mes mois mese monat maand yearmonth месяц 月 월",
    "quarter": "q qtr quarter quarterly t trim trimestre k quartal kwartaal kvartal квартал",
    "half": "h s half semester semestre halbjahr",
    "year": "y yr yyyy year years ano anio anno annee an jahr jaar rok год 年 년",
    "day": "date day dt data datum fecha jour dia time period periode periodo",
    "start": "start starts starting startdate begin beginning commencing from ini inicio inicial "
    "debut anfang beginn desde inizio weekstart wc",
    "end": "end ends ending ended enddate until fin fim final ende bis hasta fine we",
    "epidemiological": "epi epiweek mmwr ew se semepi epidemiologica epidemiological",
    "total": "cum cumul cumulative cumulated acum acumulado acumulados kumuliert cumule ytd",
    "new": "new nuevos novos nouveaux neue nuovi incident",
}
_MEASURES = {
    "measure": "indicator indicators indic indicador indicateur indikator indicatore measure "
    "metric variable statistic",
    "cases": "case cases confirmed positive positives casos confirmados cas falle faelle casi",
    "other measure": "death deaths dead died recovered recoveries tests tested hospitalised "
    "hospitalized hospitalisations hospitalizations admissions icu rate incidence population "
    "obitos muertes defunciones fallecidos recuperados deces todesfalle decessi",
}
_KINDS, _COUNTED = (
    {kind: frozenset(plain_words(words)) for kind, words in own.items()}
    for own in (_WORDS, _MEASURES)
)
_TOTAL = re.compile(
    r"(?i)^\W*$|^t$|(?<!\w)((sub|grand)? ?tota+l\w*|totaux|all[ae]?|overall|both|sum|summ[ae]"
    r"|insgesamt|gesamt\w*|zusammen|tou[st]|ensemble|tod[oa]s|ambos|tutt[ie]|razem|ogółem|celkem"
    r"|yhteensä|i alt|összesen|toplam|всего|итого|все|усього|σύνολο)(?!\w)"
    r"|合計|総数|合计|总计|합계"
)
_UNKNOWN = re.compile(
    r"(?i)\W*|u|x+|n\W?[ads]\W?|nan|null|none|unk|unb|ign|miss(ing)?|99[89]9?|-[19]9*"
    r"|.*(unknown|not (stated|known|reported|specified|available)|unspecified|undetermined"
    r"|ignor(ad[oa]|é)|em branco|desconoc|inconnu|unbekannt|onbekend|sconosciut|okänd|ukjent"
    r"|nieznan|неизвест|不明|不詳).*"
)


def kinds_in(name: str) -> set[str]:
    """What the words of a name speak of. 'WeekEnding' has the kinds 'week' and 'end'."""
    return _among(_KINDS, name)


def measures_in(text: str) -> set[str]:
    """Whether a text speaks of 'cases', of some 'other measure', or of any 'measure' at all."""
    return _among(_COUNTED, text)


def _among(kinds: dict[str, frozenset[str]], name: str) -> set[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    words = {*plain_words(parted), *plain_words(name)}
    return {kind for kind, own in kinds.items() if words & own}


def reads_as_total(label: str) -> bool:
    """Whether a label is a word for a total. That supports the sums, and never decides alone."""
    return _TOTAL.search(label) is not None


def reads_as_unknown(text: str) -> bool:
    """Whether a label is blank, or a word or a code for a value that is not known."""
    return _UNKNOWN.fullmatch(text) is not None

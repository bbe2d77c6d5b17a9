"""The date that heads an entry of a diary, or a letter."""

import re

_MONTH = (
    r"(?:jan(?:uary?|vier|uari|eiro)?|feb(?:ruary?|rero|braio|ruari)?|f[ée]v(?:rier|ereiro)"
    r"|mar(?:ch|s|zo|ço|ca|ts)?|m(?:ärz|aart)|apr(?:il|ile)?|a[vb]ril|ma(?:y|i|yo|io|ggio|ja?)|mei"
    r"|jun(?:e|i|io|ius|ho)?|jul(?:y|i|io|ius|ho)?|juin|juillet|giugno|luglio|enero|gennaio"
    r"|aug(?:ust(?:us|i)?)?|août|agosto|se[pt]?t(?:i?emb(?:er|r[eo]))?|sep|o[ckut]t(?:[ou]b(?:er|r[eo]))?"
    r"|nov(?:i?emb(?:er|r[eo]))?|d[eéi][cz](?:i?emb(?:er|r[eo]))?|(?:stycz|kwiet|sierp|wrześ|grud)nia"
    r"|lutego|czerwca|lipca|października|listopada|(?:январ|феврал|апрел|ма|ию[нл]|сентябр|октябр"
    r"|ноябр|декабр)я|марта|августа)\b\.?"
)
_DAY = r"\d{1,2}(?:\.|st|nd|rd|th|d|er|º|-го)?"
_DATE = (
    r"[_*]*(?:[^\W\d]+(?: [^\W\d]+)?, |(?:\w+(?:day|tag|dag|di)|dimanche) )?"  # a weekday or place
    r"(?:(?:am|den|le|ce|el|il|the) )?"
    rf"(?:{_DAY} (?:de |of )?{_MONTH}|{_MONTH} (?:the )?{_DAY})(?:,? (?:de )?\d\d(?:\d\d|--|—))?"
    r"(?: года| г\.)?"
)
_HEADING = re.compile(
    rf"{_DATE}(?:(?:(?:[,.]|(?<=\.)) [^\W\d]+(?: [^\W\d]+)?)??[.:]?[_*.]* ?(?:--|—|–)"
    r"|(?:, [^\W\d]+)?[.,:]?[_*.]*[^\S\n]*(?=\n\s*(?-i:[^a-z\s])|\Z)"
    r"|(?:[.:]|(?<=\.))[_*.]* +(?=(?-i:[^a-z\d])))",
    re.IGNORECASE,
)
_DIGIT = re.compile(r"\d")


def date_heading(paragraph: str) -> int:
    """The length of the date that a paragraph is or that heads it, or 0."""
    found = _DIGIT.search(paragraph, 0, 50) and _HEADING.match(paragraph)
    return found.end() if found and not paragraph[0].islower() else 0

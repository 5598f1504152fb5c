"""The few words of other languages that show a header's stream or port. The quantity follows from the unit."""

import re
import unicodedata

_STEMS = {
    "air": r"luft|\baire?\b|\baria\b|\bar\b|vzduch|powietrz|lucht|\bhava|ilma|воздух|空气|空気|风|風|공기",
    "coolant": (
        r"wasser|ku(e?)hlmittel|ku(e?)hlwasser|\bol\b|\beau\b|liquide|huile|\bagua|acqua|refrigerante|aceite|\bolio|"
        r"\bvod[ay]\b|chladiv|kapalin|\bwod[ay]\b|ciecz|koelvl|vatten|glykol|glicol|вод[аы]|жидкост|масл|水|冷却液|油|냉각수"
    ),
    "inlet": r"eintritt|einlass|vorlauf|\bein\b|entree|entrada|ingresso|entrata|vstup|wlot|inlaat|вход|入口|进口|입구",
    "outlet": r"austritt|auslass|rucklauf|\baus\b|sortie|salida|saida|uscita|vystup|wylot|uitlaat|выход|出口|출구",
    "machine": r"lufter|geblase|ventil|wentyl|pump|pomp|bomba|cerpadl|mot(o|eu)r|elektr|вентил|насос|风机|风扇|ファン",
    "ambient": r"umgebung|atmos|baro|ambi|okol|luftdruck|атмосф|大气|大気",
    "uncertainty": r"fehler|abweich|toleran|unsicher|erreur|incert|errore|chyba|nejist|blad|погрешн|误差|誤差",
}
# Words that a sheet is likely to contain. A file is decoded with the code page in which most of them appear.
_CODE_PAGE_WORDS_TEXT = """
    wärme kühl débit température caída presión pérdida pressão vazão velocità ztrát průtok výkon
    tlaková prędkość przepływ ciśnie sebesség hız basınç скорость расход давлен перепад температур
    мощност воздух ταχύτητα πίεση παροχή 风速 压降 流量 温度 阻力 散热 風速 圧力 損失 放熱 風量 풍속 압력 유량 온도
"""
CODE_PAGE_WORDS = tuple(_CODE_PAGE_WORDS_TEXT.split())


def topics_of(header: str) -> set[str]:
    """Return the topics that a header mentions: air, coolant, inlet, outlet, machine, ambient or uncertainty.

    >>> sorted(topics_of("Kühlmitteleintritt"))
    ['coolant', 'inlet']
    """
    decomposed = unicodedata.normalize("NFKD", header.casefold().replace("_", " ").replace("ł", "l"))
    text = unicodedata.normalize("NFC", "".join(c for c in decomposed if not "\u0300" <= c <= "\u036f"))
    return {topic for topic, stems in _STEMS.items() if re.search(stems, text)}

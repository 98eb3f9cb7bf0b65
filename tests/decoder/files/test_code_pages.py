# ruff: noqa: RUF001
import locale
import sys

import pytest

from decoder.errors import SpellerError
from decoder.files.code_pages import find_code_page
from decoder.files.text import read_text

# Model-written, as a carer might list a person's phrases.
PHRASES = {
    "cp1251": "Спасибо большое\nМне больно\nПозовите врача\nЯ хочу пить\nОткройте окно пожалуйста\n",
    "gbk": "谢谢你\n我想喝水\n请帮我翻一下身\n我今天感觉很好\n请把窗户打开\n我们什么时候可以回家\n这个问题没有关系\n",
    "cp949": "감사합니다\n물을 마시고 싶어요\n의사를 불러 주세요\n창문을 열어 주세요\n",
    "cp932": "ありがとうございます\n水が飲みたいです\n窓を開けてください\n",
    "cp1253": "Ευχαριστώ πολύ\nΘέλω νερό\nΚαλέστε τον γιατρό\nΑνοίξτε το παράθυρο παρακαλώ\n",
}


def read(folder, text, encoding):
    (folder / "file").write_bytes(text.encode(encoding))
    return read_text(folder / "file")


@pytest.mark.parametrize("case", [str, str.upper])
@pytest.mark.parametrize("encoding", PHRASES)
def test_a_few_sentences_are_read_in_their_own_code_page(tmp_path, encoding, case):
    text = "# Settings, with English comments.\n" * 50 + case(PHRASES[encoding])
    assert read(tmp_path, text, encoding) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Да", "cp1251"),
        ("你好", "gbk"),
        ("네", "cp949"),
        ("다니", "cp949"),
        ("Teşekkürler", "cp1254"),
        ("Nasılsın", "cp1254"),
        ("Dziękuję bardzo, był", "cp1250"),
    ],
)
def test_a_word_or_two_is_refused_rather_than_guessed(tmp_path, text, encoding):
    with pytest.raises(SpellerError, match=r"line 2.*unclear. Save it again as UTF-8"):
        read(tmp_path, f'[keyboard]\nphrases = ["{text}"]', encoding)


@pytest.mark.parametrize(
    "text",
    [
        *("é", "à", "Sí", "Zoë", "niño", "ÉTÉ", "Müller", "Straße", "coração", "cœur", "più", "smørrebrød", "Åsa"),
        *("¿Qué?", "¡Sí!", "5 €", "£5", "20 °C", "10 µV", "±3", "1º", "“Yes”", "don’t", "a – b", "wait…", "„Ja“"),
        *("«\xa0oui\xa0»", "A\xa0CAT", "José, Françoise, Jürgen", "XYZÄÖÜ", "áéíóúñ", "àèìòù"),
    ],
)
def test_the_shortest_western_text_is_read(tmp_path, text):
    assert read(tmp_path, text, "cp1252") == text


@pytest.mark.parametrize(
    ("system", "text", "encoding"),
    [("cp1251", "Да", "cp1251"), ("cp936", "你好", "gbk"), ("cp1250", "ręka", "cp1250"), ("cp1251", "Café", "cp1252")],
)
def test_on_windows_the_systems_code_page_settles_a_short_file(tmp_path, monkeypatch, system, text, encoding):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(locale, "getencoding", lambda: system)
    assert read(tmp_path, text, encoding) == text


def test_chinese_whose_bytes_are_mostly_korean_too_is_not_read_as_korean():
    assert find_code_page("并且 老百姓 问题 并 股票 剧院".encode("gbk")) in ("gb18030", None)

"""A text is read the same in every encoding that users save it in, however short it is and however unlike prose."""

import pytest

from lian_engine.errors import LianError
from lian_engine.read.text import read_text

ROWS = "".join(f"?-? {109 + row * 0.37:.3f} {8 + row * 0.011:.3f}\n" for row in range(400))
BODIES = pytest.mark.parametrize("body", ["G3 7\n", ROWS[:100], ROWS], ids=["a line", "a few rows", "a list"])


@BODIES
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("note", ["", "\u00b1", "25 \u00b0C, M\u00fcller", "CO\u2019"])
def test_unicode_and_the_western_code_page_are_read_to_the_letter(body, encoding, note, write):
    for text in (f"# {note}\n{body}", f"{body}# {note}"):
        assert read_text(write("saved.txt", text.encode(encoding))).text == text


@BODIES
@pytest.mark.parametrize(("dash", "encoding"), [("\u2212", "utf-8"), ("\u2013", "utf-8"), ("\u2013", "cp1252")])
def test_a_word_processors_minus_sign_is_a_minus_sign(body, dash, encoding, write):
    assert read_text(write("saved.txt", f"{dash}3\xa05.0\n{body}".encode(encoding))).text == f"-3 5.0\n{body}"


@BODIES
@pytest.mark.parametrize(
    ("note", "encoding"), [("\u00c5 \u00e8", "mac_roman"), ("\u30d4\u30fc\u30af", "shift_jis"), ("\u041f", "cp1251")]
)
def test_another_code_page_touches_only_the_note(body, note, encoding, write):
    assert read_text(write("saved.txt", f"{body}# {note}".encode(encoding))).text.startswith(f"{body}# ")


@pytest.mark.parametrize("content", [bytes(5000), bytes(range(255)), b"\0 " + ROWS.encode()], ids=range(3))
def test_a_binary_or_damaged_file_is_called_so(content, write):
    with pytest.raises(LianError, match="binary file, or a damaged one"):
        read_text(write("saved.txt", content))


def test_marked_utf_16_may_start_with_a_long_title_in_another_script(write):
    text = "\u5cf0" * 80 + f"\n{ROWS}"
    assert read_text(write("saved.txt", text.encode("utf-16"))).text == text

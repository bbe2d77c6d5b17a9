"""Subtitles, PDF and ODT; the text in any table; and drafts, which lose nothing."""

import json

import pytest

from corpora.errors import CorpusError
from corpora.reading import read_draft
from corpora.sources.gathering import Upload
from tests.corpora.helpers import documents, package, read

SPEECH = "The old keeper climbed the stairs. Did he? He did."
SRT = """1\n00:00:01,000 --> 00:00:03,000\n{\\an8}ANA: <i>The old keeper</i>\nclimbed\n
2\n00:00:03,200 --> 00:00:05,000\n(wind howls) the stairs.\n
3\n00:00:05,200 --> 00:00:07,000\n- BO: Did he?\n- ANA: He did. [door] ♪\n"""
VTT = """WEBVTT - a film\n\nNOTE made by somebody\n\nintro\n00:01.000 --> 00:03.000 align:start
<v Ana>The old keeper climbed</v>\n\nNOTE a comment\n\nsecond-cue\n00:03.200 --> 00:05.000
<v.loud Ana>the&nbsp;stairs.\n<v Bo>Did he?\n\n00:05.200 --> 00:07.000\n<v Ana>He did.\n"""
ROLLING = """WEBVTT\nKind: captions\n
00:00:01.000 --> 00:00:03.000\n \nThe<00:00:01.500><c> old</c>\
<00:00:02.000><c> keeper</c>\n\n00:00:03.000 --> 00:00:03.010\nThe old keeper\n \n
00:00:03.010 --> 00:00:05.000\nThe old keeper\nclimbed the stairs. Did he? He did.\n"""


@pytest.mark.parametrize("text", [SRT, VTT, ROLLING])
def test_subtitles_run_on_across_cues(text):
    corpus = read("upload", text)
    assert documents(corpus) == [SPEECH]
    assert "subtitles" in corpus.notes[0]


@pytest.mark.parametrize("text", [SRT, VTT])
def test_one_voice_of_subtitles(text):
    assert documents(read("upload", text, speaker=("Ana",))) == [SPEECH[:34], "He did."]


def pdf(pages):
    """Each page is some lines in Helvetica, or None for a picture."""
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
    ]
    for lines in pages:
        shown = " ".join(f"({line}) Tj T*" for line in lines or ())
        picture = "q 300 0 0 300 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q"
        stream = f"BT /F 10 Tf 14 TL 40 700 Td {shown} ET" if lines else picture
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Contents {len(objects) + 2} 0 R"
            "/Resources<</Font<</F 3 0 R>>>>>>",
            f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream",
        ]
    kids = " ".join(f"{4 + 2 * page} 0 R" for page in range(len(pages)))
    objects[1] = f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>"
    body = "".join(f"{number} 0 obj\n{one}\nendobj\n" for number, one in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF"


def test_a_pdf_loses_its_running_heads_and_page_numbers():
    pages = [
        ["The Lighthouse", "The old keeper climbed the nar-", "row stairs every eve-", "11"],
        ["The Lighthouse", "ning and lit the well-", "known lamp before the boats", "12"],
        None,
        ["The Lighthouse", "came home. Nobody slept in the", "town that night.", "Page 14 of 20"],
    ]
    corpus = read("upload", pdf(pages))
    assert documents(corpus) == [
        "The old keeper climbed the narrow stairs every evening and lit the well-known lamp "
        "before the boats came home. Nobody slept in the town that night."
    ]
    assert corpus.opens.sum() == 2
    assert "pictures, with no text to read: 1" in " ".join(corpus.notes)


def test_a_scan_is_refused():
    with pytest.raises(CorpusError, match=r"no text layer.*OCR"):
        read("scan.pdf", pdf([None, None]))


ODT = {
    "mimetype": "application/vnd.oasis.opendocument.text",
    "content.xml": """<o:document-content xmlns:o="urn:o" xmlns:t="urn:t" xmlns:s="urn:s">
        <s:style s:name="P1" s:parent-style-name="Title"/><o:body><o:text>
        <t:tracked-changes><t:p>Gone.</t:p></t:tracked-changes><t:p t:style-name="P1">A tale.</t:p>
        <t:h>It begins.</t:h><t:p>The old k<t:span>eeper</t:span><t:s/>climbed<t:note>
        <t:note-citation>1</t:note-citation><t:note-body><t:p>So they say.</t:p></t:note-body>
        </t:note><t:line-break/>the stairs.<o:annotation><t:p>Really?</t:p></o:annotation></t:p>
        <t:list><t:list-item><t:p>Did he? He did.</t:p></t:list-item></t:list>
        </o:text></o:body></o:document-content>""",
}


def test_odt():
    corpus = read("upload", package(ODT))
    assert documents(corpus) == [SPEECH]
    assert "2 headings" in corpus.notes[0]


ONE, TWO = "The fox ran home.", "It slept all night long."
POSTS = [{"who": "Ana", "said": ONE}, {"who": "Bo", "said": TWO}]


@pytest.mark.parametrize(
    ("value", "column"),
    [
        ({"title": f"{ONE} {TWO} " * 9, "a": {"b": {"c": {"d": {"e": POSTS}}}}}, None),
        ({"text": "All about foxes", "tags": ["a", "b"], "items": POSTS}, None),
        ({"threads": [{"name": "Foxes", "posts": [post]} for post in POSTS]}, None),
        ({"id1": POSTS[0], "id2": POSTS[1]}, None),
        ({"people": [{"name": "Ana", "posts": [ONE, TWO]}]}, None),
        ([{"text": ONE}, {"text": ["It sl", {"text": "ept"}, " all night long."]}], None),
        ([{"text": "short", "said": ONE}, {"text": "long", "said": TWO}], None),
        ([{"text": ONE, "quoted": {"text": TWO}}, {"text": TWO, "quoted": {"text": ONE}}], None),
        ({"a": {"rows": POSTS}}, "said"),
        ({"a": {"rows": POSTS}}, "a.rows.said"),
        ({"a": {"rows": POSTS}}, "$.a.rows[*].said"),
        ({"ana": {"said": ONE}, "bo": {"said": TWO}}, "*.said"),
        ([{"turns": ["Who?", ONE]}, {"turns": ["And?", TWO]}], "turns[1]"),
    ],
)
def test_the_records_of_json_are_found(value, column):
    assert documents(read("upload", json.dumps(value), column=column)) == [ONE, TWO]


def test_rows_without_text_are_counted():
    rows = [{"text": ONE}, {"text": None}, {"id": 1}, {"text": TWO}]
    assert "Rows with no text in their column: 2." in read("a.json", json.dumps(rows)).notes
    assert "Rows with no text in their column: 1." in read("a.csv", f"id,text\n1,\n2,{ONE}").notes


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", f"Line,Speaker,Words\nI.i.1,Ana,{ONE}\nII.ii.2,Bo,{TWO}\n"),
        ("a.json", json.dumps({"name": "Foxes", "rows": POSTS})),
    ],
)
def test_a_table_may_say_who_speaks(name, text):
    assert documents(read(name, text)) == [ONE, TWO]
    assert documents(read(name, text, speaker=("BO",))) == [TWO]
    with pytest.raises(CorpusError, match="one of: Ana, Bo"):
        read(name, text, speaker=("Cy",))


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.md", f"# {ONE}\n\nMine.\n\n    {TWO}\n"),
        ("a.md", f"| a | b |\n|---|---|\n| {ONE} | {TWO} |\n"),
        ("a.html", f"<h1>{ONE}</h1><p>Mine.<figure><figcaption>{TWO}</figcaption></figure>"),
        ("a.csv", f"{ONE},{TWO}\n"),
        ("a.json", json.dumps({"title": ONE, "rows": [{"text": "Mine.", "note": TWO}]})),
        ("a.txt", f"[{ONE}]\n\n{TWO}"),
        (
            "a.odt",
            package({k: v.replace("A tale.", ONE).replace("So they", TWO) for k, v in ODT.items()}),
        ),
    ],
    ids=lambda value: value if len(value) < 8 else "",
)
def test_a_draft_is_read_whole(name, data):
    draft = read_draft(Upload(name, data if isinstance(data, bytes) else data.encode()), "text")
    assert ONE in draft
    assert TWO in draft


def test_a_draft_with_an_unreadable_part_is_refused():
    with pytest.raises(CorpusError, match=r"b\.rtf"):
        read_draft(Upload("a.zip", package({"a.txt": ONE, "b.rtf": "{\\rtf1 x}"})), "text")

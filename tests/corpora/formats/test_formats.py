"""Encodings, markup, packages and tables."""

import random

import pytest

from corpora.errors import CorpusError
from tests.corpora.helpers import documents, package, read

WESTERN = "“I don’t know,” said Zoë. The café was closed — naïve, wasn’t it? She walked home."
RUSSIAN = "Вчера мы долго гуляли по городу, а потом пили чай и говорили о книгах."
POLISH = "Wczoraj poszedłem do sklepu, żeby kupić świeży chleb. Dzień był piękny."
JAPANESE = "猫が寝る。犬が走る。今日はとても良い天気ですね。"


@pytest.mark.parametrize(
    ("text", "encoding", "guessed"),
    [
        *[(WESTERN, name, False) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")],
        *[(WESTERN, name, True) for name in ("utf-16-le", "utf-16-be", "cp1252")],
        *[(RUSSIAN, name, True) for name in ("cp1251", "koi8-r", "cp866", "utf-16-le")],
        *[(POLISH, name, True) for name in ("cp1250", "iso8859-2")],
        *[(JAPANESE, name, True) for name in ("shift_jis", "euc-jp", "iso2022-jp")],
        ("Él cantó. Ella bailó.", "latin-1", True),
        ("Il était déjà là, près du café où elle rêvait.", "mac-roman", True),
        ("今天天气很好，我们一起去公园散步，然后回家吃饭。", "gbk", True),
    ],
)
def test_encodings(text, encoding, guessed):
    corpus = read("a.txt", text.encode(encoding))
    assert documents(corpus) == [text]
    assert any("--encoding" in note for note in corpus.notes) == guessed
    told = read("a.txt", text.encode(encoding), encoding=encoding)
    assert documents(told) == [text]
    assert not any("--encoding" in note for note in told.notes)


def test_a_stray_byte_does_not_garble_utf8():
    corpus = read("a.txt", WESTERN.encode() + " Olé.".encode("cp1252"))
    assert documents(corpus) == [WESTERN + " Olé."]
    assert "stray" in corpus.notes[0]


def test_html():
    page = """<!DOCTYPE html><title>Foxes</title><style>p { color: red }</style>
    <nav><ul><li>Home</ul></nav><h1>The <i>Fox</i></h1><script>let a = "<p>b</p>"</script>
    <p>The <b>r</b>ed fox<span class="pagenum">12</span> didn&rsquo;t
    <a href="x">run</a>.<!-- no --><![foo]><p><a href="y">Next page</a><h2>Unclosed
    <p>It slept.<br>It woke.<pre><code>print(1)</code></pre>"""
    corpus = read("no-suffix", page)
    assert documents(corpus) == ["The red fox didn’t run. It slept. It woke."]
    assert corpus.locate([0, 5])[1] == [1, 2]
    assert "2 headings" in corpus.notes[0]


def test_markdown_keeps_the_lines_of_the_file():
    corpus = read(
        "a.md",
        "---\ntitle: Foxes\n---\n# The fox\n\nThe **r**ed [fox](http://x.org)\n`ran`.[^1] "
        "![a den](d.png)\n\n```\ncode here\n```\n\n- It slept.\n- It woke.\n",
    )
    assert documents(corpus) == ["The red fox ran. It slept. It woke."]
    assert corpus.locate([0, 3, 4, 6])[1] == [6, 7, 13, 14]


EPUB = {
    "mimetype": "application/epub+zip",
    "META-INF/container.xml": '<container xmlns="c:"><rootfile full-path="b/c.opf"/></container>',
    "b/c.opf": """<package xmlns="urn:p"><manifest><item id="n" href="n.xhtml" properties="nav"/>
        <item id="1" href="z%20one.xhtml"/><item id="2" href="../a.xhtml"/></manifest>
        <spine><itemref idref="n"/><itemref idref="1"/><itemref idref="2"/></spine></package>""",
    "a.xhtml": "<html><title/><p>It slept.</p></html>",
    "b/z one.xhtml": "<html><div>CHAPTER I</div><div>The fox ran.</div></html>",
    "b/n.xhtml": "<html><p>Where to go.</p></html>",
}
DOCX = {
    "[Content_Types].xml": "<Types/>",
    "word/styles.xml": """<w:styles xmlns:w="urn:w"><w:style w:styleId="Titre1">
        <w:name w:val="heading 1"/></w:style></w:styles>""",
    "word/document.xml": """<w:document xmlns:w="urn:w"><w:body>
        <w:p><w:pPr><w:pStyle w:val="Titre1"/></w:pPr><w:r><w:t>A fox is here.</w:t></w:r></w:p>
        <w:p><w:r><w:t>The f</w:t></w:r><w:hyperlink><w:r><w:t>ox</w:t><w:tab/></w:r></w:hyperlink>
        <w:del><w:r><w:delText>sat</w:delText></w:r></w:del><w:ins><w:r><w:t>ran.</w:t></w:r></w:ins>
        </w:p><w:tbl><w:tr><w:tc><w:p><w:r><w:t>It slept.</w:t></w:r></w:p></w:tc></w:tr></w:tbl>
        </w:body></w:document>""",
}


@pytest.mark.parametrize("parts", [EPUB, DOCX])
def test_packages(parts):
    corpus = read("book", package(parts))
    assert documents(corpus) == ["The fox ran. It slept."]
    assert "1 heading" in corpus.notes[0]


@pytest.mark.parametrize(
    ("name", "text", "column"),
    [
        ("a.csv", 'id,text\n1,"Run, fox."\n\n2,It slept.\n', None),
        ("a.csv", "Fox report\n\nid;remark\n1;Run, fox.\n2;It slept.\n", None),
        ("a.csv", "sep=|\nid|remark\n1|Run, fox.\n2|It slept.\n", None),
        ("a.csv", "text\nRun, fox.\nIt slept.\n", None),
        ("a.csv", "Run, fox.\nIt slept.\n", None),
        ("a.csv", 'text\n"Run,\nfox."\n<b>It</b>&nbsp;slept.\n', None),
        ("a.tsv", "Ask\tReply\nWho is it?\tRun, fox.\nAnd then?\tIt slept.\n", "reply"),
        ("a.tsv", "Who is it?\tRun, fox.\nAnd then?\tIt slept.\n", "2"),
        ("stdin", 'a,b\nx,"Run, fox."\ny,It slept.\n', "b"),
        ("stdin", '{"n": 1, "text": "Run, fox."}\n{"text": null}\n{"text": "It slept."}', None),
        ("a.jsonl", '"Run, fox."\n"It slept."\n', None),
        ("a.jsonl", '{"a": {"b": "Run, fox."}, "c": "x y"}\n{"a": {"b": "It slept."}}', "a.b"),
        ("a.json", '[{"said": "Run, fox."},\n{"said": "It slept."}]', None),
        ("a.json", '{"rows": ["Run, fox.", "It slept."]}', None),
    ],
)
def test_each_row_of_a_table_is_a_document(name, text, column):
    assert documents(read(name, text, column=column)) == ["Run, fox.", "It slept."]


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    assert read("a.csv", 'text\n"a\nb"\n\nc\n').locate([1, 2])[1] == [2, 4]


LOCK = '<encryption><CipherReference URI="a.xhtml"/></encryption>'


@pytest.mark.parametrize(
    ("name", "data", "options", "message"),
    [
        ("a.txt", "", {}, "a.txt is empty"),
        ("a.txt", "... !", {}, "has no words"),
        ("a.txt", random.Random(0).randbytes(5000), {}, "binary"),
        ("a.txt", bytes(5000), {}, "binary"),
        ("a.pdf", "%PDF-1.7 text", {}, "damaged PDF"),
        ("a.model", b"\x89PHRASEWRIGHT\r\n\x1a\x01", {}, "a.model is a saved model"),
        ("a.srt", "Some words.", {}, "no subtitles"),
        ("a.csv", "id,text\n", {}, "header and no rows"),
        ("a.json", '{"title": "My long and fine chat", "messages": []}', {}, "no records.*title"),
        ("a.txt", b"caf\xe9", {"encoding": "utf-8"}, "byte 3.*--encoding"),
        ("a.txt", "a", {"encoding": "klingon"}, "no text encoding"),
        ("a.txt", "a", {"encoding": "hex"}, "no text encoding"),
        ("a.txt", "a", {"kind": "prose"}, "--kind"),
        ("a.csv", "ask,reply\nWho is it?,It is me.\n", {}, "--column: ask, reply"),
        ("a.csv", "id,text\n1,Run.\n", {"column": "body"}, "no column 'body'.*id, text"),
        ("a.csv", 'id,text\n1,"Run.\n2,Go.\n', {}, "Row 2 .* never closed"),
        ("a.jsonl", '{"text": "a"}\n{"text": \n', {}, "line 2"),
        ("a.json", "[" * 100_000, {}, "neither JSON"),
        ("a.epub", package(EPUB)[:300], {}, "damaged"),
        ("a.epub", package({**EPUB, "b/c.opf": "<p"}), {}, "damaged part"),
        ("a.epub", package({**EPUB, "META-INF/encryption.xml": LOCK}), {}, "DRM"),
        ("a.xlsx", package({"[Content_Types].xml": ""}), {}, "Save it as"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_input_names_its_cause(name, data, options, message):
    with pytest.raises(CorpusError, match=message):
        read(name, data, **options)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.epub", package(EPUB)),
        ("a.docx", package(DOCX)),
        ("a.zip", package({"a.txt": "The fox ran.", "b.md": "It *slept*."})),
        ("a.csv", b'id;text\n1;"The fox, it ran."\n2;It slept.\n'),
        ("a.jsonl", b'{"text": "The \\ud83d\\ude00 fox."}\n{"text": ["It", "slept."]}\n'),
        ("a.html", b"<html><p class=a>The &#102;ox<![CDATA[x]]><br/><!-- c --> ran.</html>"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_read_or_refused(name, data):
    chance = random.Random(0)
    for _ in range(150):
        damaged = bytearray(data)
        for _ in range(chance.randint(1, 3)):
            damaged[chance.randrange(len(data))] = chance.randrange(128)
        try:
            assert len(read(name, bytes(damaged)).tokens)
        except CorpusError as error:
            assert name in str(error)

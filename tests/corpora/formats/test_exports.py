"""Each export gives what was said, and nothing else."""

import json
import random

import pytest

from corpora.errors import CorpusError
from corpora.reading import read_draft
from corpora.sources.gathering import Upload
from tests.corpora.helpers import documents, package, read

ANA, BO = "see you at the quay", "boats & nets are in"
SECRET = "the key is under the mat"
PUBLIC = "https://www.w3.org/ns/activitystreams#Public"


def discord_message(name, content, kind="Default", bot=False):
    author = {"name": name.split()[0].lower(), "nickname": name, "isBot": bot}
    return {"type": kind, "content": content, "author": author, "mentions": [{"nickname": "Cy Oz"}]}


DISCORD_JSON = {
    "guild": {"name": "Harbour"},
    "channel": {"topic": "Say hello and talk about anything"},
    "messages": [
        discord_message("Ana Kemp", f"@Cy Oz {ANA} :wave:"),
        discord_message("Bo", "Pinned a message.", "ChannelPinnedMessage"),
        discord_message("Bo", f"{BO}\n```py\nprint(1)\n```", "Reply"),
        discord_message("Helper", "You reached level two", bot=True),
    ],
}
DISCORD_CSV = f"""AuthorID,Author,Date,Content,Attachments,Reactions
"1","Ana Kemp#0001","2024-05-01T10:00:00","{ANA}","https://cdn.example/a.png","wave (1)"
"2","bo","2024-05-01T10:01:00","Joined the server.","",""
"2","bo","2024-05-01T10:02:00","@Ana Kemp {BO}","",""
"""
RULE = "=" * 62
DISCORD_TEXT = f"""{RULE}\nGuild: Harbour\nChannel: Text / general\nTopic: Say hello\n{RULE}

[5/1/2024 10:00 AM] Ana Kemp (pinned)\n{ANA}\n\n{{Embed}}\nSome page's title\n\n{{Reactions}}\nwave

[01-May-24 10:01] bo\nStarted a call that lasted 3 minutes.\n\n
[01.05.2024 10:02] bo\n{BO}\n\n\n{RULE}\nExported 3 message(s)\n{RULE}
"""
DISCORD_PAGE = f"""<!DOCTYPE html><html><style>.chatlog__message {{}}</style>
<div class=preamble>Harbour</div>
<div class=chatlog><div class=chatlog__message-group><div class=chatlog__message>
<div class=chatlog__header><span class=chatlog__author title=ana>Ana Kemp</span>
<span class=chatlog__timestamp><a href=#1>5/1/2024</a></span></div>
<div class="chatlog__content chatlog__markdown"><span class=chatlog__markdown-preserve><span
class=chatlog__markdown-mention>@Cy Oz</span> see <strong>you</strong> at the quay<img
alt=cat></span><span class=chatlog__edited-timestamp>(edited)</span></div></div></div>
<div class=chatlog__message><span class=chatlog__system-notification-content>left.</span></div>
<div class=chatlog__message><div class=chatlog__reply>
<div class=chatlog__reply-content>{ANA}</div></div>
<span class=chatlog__author title=bo>Bo</span><div class=chatlog__attachment>a.png</div></div>
<div class=chatlog__message><div class=chatlog__content>boats &amp; nets are in</div></div></div>"""
TELEGRAM_CHAT = {
    "name": "Harbour people and their friends",
    "type": "private_group",
    "messages": [
        {"id": 1, "type": "service", "actor": "Bo", "action": "create_group", "text": ""},
        {
            "id": 2,
            "type": "message",
            "from": "Ana Kemp",
            "text": [
                {"type": "mention_name", "text": "Cy Oz"},
                " see you at the q",
                {"type": "bold", "text": "uay "},
                {"type": "link", "text": "example.org/a"},
            ],
        },
        {"id": 3, "type": "message", "from": "Bo", "forwarded_from": None, "text": SECRET},
        {"id": 4, "type": "message", "from": "Bo", "from_id": "user2", "text": BO},
    ],
}
DIRECT = {"type": "personal_chat", "messages": [{"id": 5, "type": "message", "text": SECRET}]}
TELEGRAM_PAGE = f"""<!DOCTYPE html><html><div class="page_wrap"><div class="text bold">Harbour</div>
<div class="message service" id="message-1"><div class="body details">1 May 2024</div></div>
<div class="message default clearfix" id="message2"><div class="initials">AK</div><div class="body">
<div class="pull_right date details" title="x">10:00</div><div class="from_name">\nAna Kemp\n</div>
<div class="forwarded body"><div class="from_name">Cy</div><div class="text">{SECRET}</div></div>
</div></div><div class="message default clearfix joined"><div class="body">
<div class="reply_to details">In reply to <a href="#">this message</a></div>
<div class="text">see you<br>at the quay</div></div></div><div class="message default clearfix">
<div class="from_name">Bo</div><div class="text">boats &amp; nets are in</div></div></div></html>"""
SLACK_DAY = [
    {"type": "message", "ts": "1", "user": "U2", "subtype": "channel_join", "text": "has joined"},
    {
        "type": "message",
        "ts": "2",
        "user": "U1",
        "text": "<@U2> see you at <http://q.org|the quay>",
    },
    {"type": "message", "ts": "3", "user": "U2", "text": "<!here> boats &amp; nets are in :+1:"},
]
SLACK = {
    "channels.json": '[{"name": "general", "purpose": {"value": "This is for all of us"}}]',
    "users.json": json.dumps(
        [
            {"id": "U1", "name": "ana", "profile": {"real_name": "Ana Kemp"}},
            {"id": "U2", "name": "bo"},
        ]
    ),
    "dms.json": '[{"id": "D1"}]',
    "D1/2024-05-01.json": json.dumps(
        [{"type": "message", "ts": "4", "user": "U1", "text": SECRET}]
    ),
    "general/2024-05-01.json": json.dumps(SLACK_DAY),
    "general/2024-05-02.json": json.dumps(SLACK_DAY[:1]),
}
ANDROID = f"""DATE - Messages and calls are end-to-end encrypted. Tap to learn more.
DATE - Ana Kemp changed the subject from "a" to "Plan: boats"
DATE - Ana Kemp: @15550100 see you\nat the quay <This message was edited>
DATE - +1 555 0100: <Medien ausgeschlossen>
DATE - +1 555 0100: This message was deleted
DATE - +1 555 0100: IMG-20240301-WA0001.jpg (file attached)\n{BO}
"""
IPHONE = f"""[DATE] Harbour: \u200eMessages and calls are end-to-end encrypted.
[DATE] ~\u202fAna Kemp: @\u2068Cy Oz\u2069 {ANA} \u200e<This message was edited>
\u200e[DATE] Bo: \u200e<attached: 00000012-notes.txt>
\u200e[DATE] Bo: Plan.pdf • \u200e3 pages \u200edocument omitted
\u200e[DATE] Bo: {BO} \u200eBild weggelassen
"""
MBOX = f"""From ana@example.org Wed May  1 10:00:00 2024
From: =?utf-8?q?Ana_Kemp?= <ana@example.org>\nSubject: Tonight
Content-Type: multipart/alternative; boundary=b\n\n--b\nContent-Type: text/plain; charset=utf-8
Content-Transfer-Encoding: quoted-printable\n\nsee you at the qu=\nay\n\n--=20\nAna, harbour master
--b\nContent-Type: text/html\n\n<p>{ANA}</p>\n--b--\n
From bo@example.org Wed May  1 10:05:00 2024
From: Bo <bo@example.org>\n\nOn Wed, 1 May 2024 at 10:00, Ana Kemp\n<ana@example.org> wrote:
> {SECRET}\n\nboats & nets\nare in\n\n-----Original Message-----\nFrom: Cy\n\n{SECRET}
"""
CHATS = {
    "discord.json": json.dumps(DISCORD_JSON),
    "discord.csv": DISCORD_CSV,
    "discord-resaved.csv": "sep=;\n" + DISCORD_CSV.replace(",", ";").replace("Content", "CONTENT"),
    "discord.txt": DISCORD_TEXT,
    "discord.html": DISCORD_PAGE,
    "telegram.json": json.dumps(TELEGRAM_CHAT),
    "telegram-account.json": json.dumps(
        {"about": "Yours", "chats": {"list": [DIRECT, TELEGRAM_CHAT]}}
    ),
    "telegram.html": TELEGRAM_PAGE,
    "telegram.zip": package({"result.json": json.dumps(TELEGRAM_CHAT), "files/a.txt": SECRET}),
    "slack.zip": package(SLACK),
    "whatsapp-android.txt": ANDROID.replace("DATE", "3/1/24, 09:00"),
    "whatsapp-iphone.zip": package(
        {"_chat.txt": IPHONE.replace("DATE", "01.03.24, 09:00:01"), "00000012-notes.txt": SECRET}
    ),
    "mail.mbox": MBOX,
}


def script(part, records):
    return f"window.YTD.{part}.part0 = {json.dumps(records, indent=2)}"


def toot(content, to, cc=()):
    return {"type": "Create", "to": to, "cc": cc, "object": {"content": f"<p>{content}</p>"}}


TWEETS = [f"@cy_oz {ANA} https://t.co/a", f"RT @cy: {SECRET}", "boats &amp; nets are in"]
MENTION = '<span class="h-card"><a class="u-url mention">@<span>cy_oz</span></a></span>'
LINK = '<a><span class="invisible">https://</span><span>q.org/a</span></a>'
OUTBOX = {
    "orderedItems": [
        {"type": "Announce", "object": "https://example.org/1"},
        toot(f"{MENTION} see you<br>at the quay {LINK}", [PUBLIC]),
        toot(SECRET, ["https://example.org/users/ana/followers"]),
        toot(SECRET, []),
        toot("boats &amp; nets are in", ["https://example.org/users/ana/followers"], [PUBLIC]),
    ]
}
STATUSES = [{"content": ANA, "visibility": "public"}, {"content": SECRET, "visibility": "direct"}]
PACKAGE_ROWS = f"ID,Timestamp,Contents,Attachments\n1,2024-01-01,{ANA},\n2,2024-01-01,{BO},\n"
POSTS = {
    "tweets.js": script("tweets", [{"tweet": {"full_text": text}} for text in TWEETS]),
    "x.zip": package(
        {
            "Your archive.html": "<html>Turn on JavaScript to see this.</html>",
            "data/README.txt": "This archive holds your data.",
            "data/direct-messages.js": script("direct_messages", [{"text": SECRET}]),
            "data/tweets.js": script("tweets", [{"tweet": {"full_text": TWEETS[0]}}]),
            "data/tweets-part1.js": script("tweets", [{"full_text": TWEETS[2]}]),
        }
    ),
    "outbox.json": json.dumps(OUTBOX),
    "mastodon.zip": package(
        {"outbox.json": json.dumps(OUTBOX), "actor.json": '{"text": "My bio"}'}
    ),
    "mastodon-statuses.json": json.dumps([*STATUSES, {"content": BO, "visibility": "unlisted"}]),
    "discord-package.zip": package(
        {
            "README.txt": "Here is your data.",
            "messages/c1/channel.json": '{"type": 0}',
            "messages/c1/messages.csv": PACKAGE_ROWS,
            "messages/c2/channel.json": '{"type": "DM"}',
            "messages/c2/messages.json": json.dumps(
                [{"ID": 1, "Timestamp": "", "Contents": SECRET}]
            ),
        }
    ),
}
EXPORTS = CHATS | POSTS


def said(corpus):
    return sorted((document.strip() for document in documents(corpus)), reverse=True)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_known_by_its_content(name):
    for shown in name, "upload":
        corpus = read(shown, EXPORTS[name])
        assert said(corpus) == [ANA, BO]
    service = name.replace("-", ".").split(".")[0]
    service = {"tweets": "x", "outbox": "mastodon"}.get(service, service)
    notes = " ".join(corpus.notes).lower()
    assert f" {service}" in notes
    assert "skipped" not in notes
    assert "mat" not in " ".join([*corpus.asides.texts, notes]).split()


@pytest.mark.parametrize("name", CHATS)
def test_one_speaker_is_kept_and_an_unknown_one_is_refused(name):
    assert said(read(name, CHATS[name], speaker=("ana kemp",))) == [ANA]
    with pytest.raises(CorpusError, match=r"Nobody called 'Zed'.*Ana Kemp"):
        read(name, CHATS[name], speaker=("Ana Kemp", "Zed"))


@pytest.mark.parametrize(
    "date",
    [
        "31/12/2023, 22:00",
        "12/31/23, 9:05\u202fPM",
        "31/12/23, 10:00 p. m.",
        "31.12.23 22:00",
        "2023-12-31, 22:00",
        "2023/12/31 下午10:00",
        "2023. 12. 31. 오후 10:00",
        "31.12.2023 klo 22.00",
        "٣١/١٢/٢٠٢٣، ١٠:٠٥ م",
    ],
)
def test_whatsapp_dates_in_any_order(date):
    for layout in ANDROID, IPHONE:
        assert said(read("chat.txt", layout.replace("DATE", date))) == [ANA, BO]


@pytest.mark.parametrize(
    ("name", "mention"),
    [("discord.json", "@Cy_Oz"), ("slack.zip", "@bo"), ("outbox.json", "@cy_oz")],
)
def test_a_mention_is_kept_whole_on_request(name, mention):
    corpus = read(name, EXPORTS[name], keep_mentions=True)
    assert documents(corpus)[0] == f"{mention} {ANA}"
    assert corpus.starts[1] == 6


def test_a_long_post_on_x_is_read_whole():
    whole = "the boats came home late " * 20 + "and nobody slept"
    posts = script("tweets", [{"tweet": {"full_text": f"@cy {whole[:270]}… https://t.co/a"}}])
    notes = [{"noteTweet": {"core": {"text": text}}} for text in (whole, SECRET)]
    parts = {"data/tweets.js": posts, "data/note-tweet.js": script("note_tweet", notes)}
    assert said(read("x.zip", package(parts))) == [whole]


def test_naming_the_text_of_an_export_does_not_let_private_posts_in():
    assert said(read("a.json", POSTS["outbox.json"], column="object.content")) == [ANA, BO]
    assert documents(read("a.csv", DISCORD_CSV, column="Reactions")) == ["wave (1)"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (script("direct_messages", [{"text": SECRET}]), {}, "no public posts.*tweets.js"),
        (json.dumps([toot(SECRET, [])]), {}, "no messages, only non-public posts"),
        ("The fox ran. It hid.", {"speaker": ("Ana",)}, "no source does"),
    ],
)
def test_an_export_with_nothing_to_read_says_why(data, options, message):
    with pytest.raises(CorpusError, match=message):
        read("upload", data, **options)


@pytest.mark.parametrize("name", ["outbox.json", "tweets.js", "telegram.html", "mail.mbox"])
def test_a_draft_keeps_what_a_corpus_leaves_out(name):
    assert SECRET in read_draft(Upload(name, EXPORTS[name].encode()), "text")


@pytest.mark.parametrize("name", [name for name in EXPORTS if isinstance(EXPORTS[name], str)])
def test_a_damaged_export_is_read_or_refused(name):
    chance, data = random.Random(0), EXPORTS[name]
    for _ in range(25):
        start = chance.randrange(len(data))
        damaged = data[:start] + chance.choice(["", "0", "\n", "[]"]) + data[start + 6 :]
        try:
            assert len(read(name, damaged).tokens)
        except CorpusError as error:
            assert name in str(error)

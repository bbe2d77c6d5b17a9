"""How a file of each textual format begins. Kept apart, so that no reader is loaded to tell."""

import re

_DATE = r"\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}\.?"
_TIME = r"(?:[^\d\n]{1,12})?\d{1,2}[:.]\d\d(?:[:.]\d\d)?(?:[^\d\n\]:,-]{1,16}?)??"
_SPACE = r"[ \xa0\u202f]"
WHATSAPP_STAMP = (
    rf"[\u200e\u200f]*(?:\[(?:{_DATE}{_TIME}|{_TIME}, {_DATE})\]"
    rf"|{_DATE}{_TIME}(?:{_SPACE}[-–]|:)){_SPACE}"
)
# A stamp on one of the first lines, and one with a sender soon after.
WHATSAPP = re.compile(
    rf"\s*+(?=(?:[^\n]*\n){{0,2}}?{WHATSAPP_STAMP})"
    rf"(?:[^\n]*\n){{0,30}}?{WHATSAPP_STAMP}[^:\n]{{1,60}}: "
)
X_SCRIPT = re.compile(r"\s*(?:window\.YTD|Grailbird\.data)\.[\w.]+ *=")
DISCORD_TEXT = re.compile(r"\s*={20,}\s+Guild: ")
# A spreadsheet may have moved its columns, or put some lines above them.
DISCORD_CSV = re.compile(
    r"(?:[^\n]*\n){0,5}?(?=(?:[^\n. ]|(?<=[,;]) ){1,120} *$)(?=.*\bcontents?\b)"
    r"(?=.*\b(?:attachments|reactions)\b)"
    r"(?=.*\b(?:author.*date|date.*author|timestamp)\b)",
    re.IGNORECASE | re.MULTILINE,
)
DISCORD_PAGE = re.compile(r"""\s*<.*?class=["']?chatlog__message""", re.DOTALL)
TELEGRAM_PAGE = re.compile(r"""\s*<.*?class="message default clearfix""", re.DOTALL)
SUBTITLES = re.compile(r"\s*+(?:WEBVTT\b|\[Script Info\]|(?:\d+\s+)?\d+:\d\d:\d\d[,.]\d+ *--> *\d)")
HTML = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)", re.IGNORECASE)
JSON = re.compile(r"""\s*+(?:\{\s*"|\[\s*(?:\[\s*)?[{"])""")
MAIL = re.compile(
    rb"(?:\xef\xbb\xbf)?(?:From \S[^\n]*\n[!-9;-~]+:"
    rb"|(?:Received|Return-Path|Delivered-To|MIME-Version): )"
)

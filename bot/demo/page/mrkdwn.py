"""Slack's mrkdwn as HTML. Tags come only from the `Markup` literals here, which escape all that is put into them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from markupsafe import Markup, escape

from bot.demo.page.dates import format_date

_CODE_BLOCK = re.compile(r"\n?```\n?(.+?)\n?```\n?", re.DOTALL)
_TOKEN = re.compile(r"<(?P<token>[^<>\n]+)>")
_INLINE = re.compile(
    rf"""{_TOKEN.pattern}
    | `(?P<code>[^`\n]+)`
    | (?<!\w) (?P<mark>[*_~]) (?=\S)
      (?P<inner> (?: <[^<>\n]+> | `[^`\n]+` | (?!(?P=mark)). )++ )  # a mark in a token or in code closes nothing
      (?<=\S) (?P=mark) (?!\w)""",
    re.VERBOSE,
)
_STYLES = {"*": Markup("<strong>{}</strong>"), "_": Markup("<em>{}</em>"), "~": Markup("<s>{}</s>")}
_LINK_SCHEMES = ("https://", "http://", "mailto:")
_QUOTE = re.compile(r"(?:&gt;|>) ?")
_MENTION = Markup('<span class="mention">{}</span>')


@dataclass(frozen=True)
class Mrkdwn:
    """Draws text for one reader."""

    names: Mapping[str, str]  # of people, by id
    channels: Mapping[str, tuple[str, str]]  # the name and address of each that the reader can open, by id
    now: datetime  # in the reader's zone

    def html(self, text: str) -> Markup:
        pieces = _CODE_BLOCK.split(text)  # every second one is code
        return Markup().join(
            Markup("<pre>{}</pre>").format(self._code(piece)) if position % 2 else self._lines(piece)
            for position, piece in enumerate(pieces)
        )

    def _lines(self, text: str) -> Markup:
        html = Markup()
        for is_quoted, lines in groupby(text.split("\n"), lambda line: bool(_QUOTE.match(line))):
            if is_quoted:
                quoted = "\n".join(_QUOTE.sub("", line, count=1) for line in lines)
                html += Markup("<blockquote>{}</blockquote>").format(self._inline(quoted))
            else:
                html += self._inline("\n".join(lines))
        return html

    def _inline(self, text: str) -> Markup:
        def draw(match: re.Match[str]) -> Markup:
            if match["code"]:
                return Markup("<code>{}</code>").format(self._code(match["code"]))
            return self._token(match) if match["token"] else _STYLES[match["mark"]].format(self._inline(match["inner"]))

        return _replace(_INLINE, draw, text)

    def _code(self, text: str) -> Markup:
        return _replace(_TOKEN, self._token, text)

    def _token(self, match: re.Match[str]) -> Markup:
        target, _, label = map(_unescape, match["token"].partition("|"))
        if target.startswith("@"):
            return _MENTION.format(f"@{self.names.get(target[1:], 'unknown')}")
        if target.startswith("#"):
            if target[1:] not in self.channels:
                return Markup('<span class="mention hidden-channel">private channel</span>')
            return Markup('<a class="mention" href="{1}">#{0}</a>').format(*self.channels[target[1:]])
        if target.startswith("!date^"):
            return self._date(target, label)
        if target in ("!channel", "!here", "!everyone"):
            return Markup('<span class="mention broadcast">@{}</span>').format(target[1:])
        if target.lower().startswith(_LINK_SCHEMES):
            return Markup('<a href="{}" target="_blank" rel="noreferrer">{}</a>').format(target, label or target)
        return escape(_unescape(match[0]))

    def _date(self, target: str, fallback: str) -> Markup:
        try:
            _, seconds, template, *_ = target.split("^")
            moment = datetime.fromtimestamp(int(seconds), self.now.tzinfo)
            words = format_date(template, moment, self.now)
        except (KeyError, ValueError, OverflowError, OSError):
            return escape(fallback)
        return Markup('<time datetime="{}">{}</time>').format(moment.isoformat(), words)


def _replace(pattern: re.Pattern[str], draw: Callable[[re.Match[str]], Markup], text: str) -> Markup:
    """Draw each match, and keep what lies between as text."""
    pieces: list[str] = []
    end = 0
    for match in pattern.finditer(text):
        pieces += [_unescape(text[end : match.start()]), draw(match)]
        end = match.end()
    return Markup().join([*pieces, _unescape(text[end:])])


def _unescape(text: str) -> str:
    """Slack knows these three entities and no others."""
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")

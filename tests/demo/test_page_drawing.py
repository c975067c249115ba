"""Markup and blocks, as the page draws them."""

import re
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

import bot
from bot.demo.page.mrkdwn import Mrkdwn
from bot.slack import blocks
from tests.demo.support import bot_client, options, plain, post_blocks, row

NOW = datetime(2027, 3, 1, 9, tzinfo=ZoneInfo("America/New_York"))
READER = Mrkdwn({"U1": "sim_<a>"}, {"C1": ("team", "/?as=a&in=team")}, NOW)


@pytest.mark.parametrize(
    ("markup", "html"),
    [
        ("*a _b_* ~c~", "<strong>a <em>b</em></strong> <s>c</s>"),
        ("2 * 3 * 4, snake_case_name, *open\nclose*", "2 * 3 * 4, snake_case_name, *open\nclose*"),
        ("`*a* &lt;b&gt;`", "<code>*a* &lt;b&gt;</code>"),
        ("*a `*` b*", "<strong>a <code>*</code> b</strong>"),
        ("a\n```\n_b_\n```\nc", "a<pre>_b_</pre>c"),
        ("&gt; a\n&gt; b\nc", "<blockquote>a\nb</blockquote>c"),
        ("&amp;lt; &copy; <b>", "&amp;lt; &amp;copy; &lt;b&gt;"),
        ("*<@U1>*", '<strong><span class="mention">@sim_&lt;a&gt;</span></strong>'),
        ("<#C1|old-name>", '<a class="mention" href="/?as=a&amp;in=team">#team</a>'),
        ("<#C2|secret>", '<span class="mention hidden-channel">private channel</span>'),
        ("<!here>", '<span class="mention broadcast">@here</span>'),
        ('<https://a.example/"|b>', '<a href="https://a.example/&#34;" target="_blank" rel="noreferrer">b</a>'),
        ("<javascript:alert(1)|b>", "&lt;javascript:alert(1)|b&gt;"),
        ("<!date^soon^{time}|fallback>", "fallback"),
        ("<!date^0^{era}|fallback>", "fallback"),
    ],
)
def test_mrkdwn(markup, html):
    assert READER.html(markup) == html


@pytest.mark.parametrize(
    ("hours", "template", "words"),
    [
        (14, "{date_short_pretty} at {time}", "today at 23:00"),
        (15, "{date_pretty}", "tomorrow"),
        (-10, "{date_long_pretty}", "yesterday"),
        (48, "{date_short_pretty}", "Mar 3, 2027"),
        (240, "{date_long}, {date_num}", "Thursday, March 11th, 2027, 2027-03-11"),
    ],
)
def test_dates_are_in_the_readers_zone(hours, template, words):
    assert READER.html(f"<!date^{int(NOW.timestamp()) + hours * 3600}^{template}|x>").striptags() == words


PICTURE = {"type": "image", "image_url": "https://example.com/a.png", "alt_text": "A curve"}
# A block with each type in it, and what the page must then contain.
SAMPLES = {
    "section": ({"type": "section", "fields": [plain("*Left*"), blocks.markup("*Right*")]}, "<strong>Right"),
    "plain_text": ({"type": "section", "text": plain("*<b>*")}, "*&lt;b&gt;*"),
    "mrkdwn": (blocks.section("_Slanted_"), "<em>Slanted</em>"),
    "header": (blocks.header("Heading"), "<h3>Heading</h3>"),
    "context": (blocks.context("Small print"), "Small print"),
    "divider": ({"type": "divider"}, "<hr>"),
    "image": (PICTURE, '<span class="no-picture">A curve</span>'),
    "actions": (blocks.actions(blocks.confirmed(blocks.button("Go", "go"), "It is final."))[0], "It is final."),
    "button": (blocks.section("Beside", blocks.button("Aside", "aside")), ">Aside</button>"),
    "input": (blocks.text_input("line", "A line", 'say "hi"', hint="A hint"), 'value="say &#34;hi&#34;"'),
    "plain_text_input": (blocks.text_input("lines", "Lines", "a\n</textarea>", lines=True), "a\n&lt;/textarea&gt;<"),
    "static_select": (blocks.grouped_select_input("pick", "Pick", {"Group": {"a": "A"}}), '<optgroup label="Group">'),
    "multi_static_select": (
        blocks.section("Several", {"type": "multi_static_select", "options": options("Tea")}),
        'value="tea"',
    ),
    "users_select": (row("who", "users_select"), ">sim-owl-4</option>"),
    "multi_users_select": (blocks.people_input("people", "People"), "<span>sim-owl-4</span>"),
    "checkboxes": (row("ticks", "checkboxes", options=options("X"), initial_options=options("X")), 'value="x" checked'),
    "radio_buttons": (row("radio", "radio_buttons", options=options("One")), 'type="radio"'),
    "datepicker": (row("day", "datepicker", initial_date="2027-03-05"), 'type="date" value="2027-03-05"'),
    "timepicker": (row("time", "timepicker", initial_time="16:00"), 'type="time" value="16:00"'),
}


def test_the_page_draws_every_type_that_the_bot_can_emit(lark, simulation):
    """If this fails for a new type, draw it in templates/blocks.html and add a sample."""
    package = Path(bot.__file__).parent
    sources = [
        path for path in package.rglob("*.py") if path.relative_to(package).parts[0] not in ("simulator", "demo")
    ]
    emitted = {kind for path in sources for kind in re.findall(r'"type": "(\w+)"', path.read_text("utf-8"))}
    assert "button" in emitted
    assert emitted - {"modal", "home"} <= set(SAMPLES)

    post_blocks(simulation, *(block for block, _ in SAMPLES.values()))
    html = lark.look().html
    assert "cannot draw" not in html
    assert [kind for kind, (_, expected) in SAMPLES.items() if expected not in html] == []
    assert "example.com" not in html


def test_a_type_that_it_cannot_draw_is_said_so(lark, simulation):
    post_blocks(simulation, {"type": "markdown", "text": "a"}, row("more", "overflow", options=options("A", "B")))
    assert re.findall(r"cannot draw “(\w+)”", lark.look().log) == ["markdown", "overflow"]


def test_the_bots_updates_and_deletions_show(lark, simulation):
    post, client = post_blocks(simulation, blocks.section("First words")), bot_client(simulation)
    client.chat_update(channel=post.channel.id, ts=post.ts, text="Second words")
    assert re.findall(r"\w+ words", lark.look().log) == ["Second words"]
    client.chat_delete(channel=post.channel.id, ts=post.ts)
    assert "words" not in lark.look().log


def test_a_message_that_slack_would_refuse_is_reported(lark, monkeypatch):
    monkeypatch.setattr(blocks, "sections", lambda text: [{"type": "section"}])
    assert "Slack would refuse what the bot sent" in lark.say("/robot help").text

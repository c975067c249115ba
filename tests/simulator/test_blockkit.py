"""Block Kit's limits, on both sides of each."""

import pytest

from tests.simulator.support import Recorder, actions, button, error_of, field, modal, option, plain, section


def menu(kind, count, **more):
    return {"type": kind, "options": [option(f"Option {number}") for number in range(count)], **more}


LIMITS = {
    "blocks": (50, lambda n: [{"type": "divider"} for _ in range(n)]),
    "section": (3000, lambda n: [section("x" * n)]),
    "fields": (10, lambda n: [{"type": "section", "fields": [plain("x")] * n}]),
    "field": (2000, lambda n: [{"type": "section", "fields": [plain("x" * n)]}]),
    "header": (150, lambda n: [{"type": "header", "text": plain("x" * n)}]),
    "context": (10, lambda n: [{"type": "context", "elements": [plain("x")] * n}]),
    "actions": (25, lambda n: [actions(*(button("x", str(number)) for number in range(n)))]),
    "label": (75, lambda n: [actions(button("x" * n))]),
    "value": (2000, lambda n: [actions(button("x", value="x" * n))]),
    "action_id": (255, lambda n: [actions(button("x", "x" * n))]),
    "block_id": (255, lambda n: [section("x", block_id="x" * n)]),
    "select": (100, lambda n: [actions(menu("static_select", n))]),
    "multi": (100, lambda n: [section("x", accessory=menu("multi_static_select", n))]),
    "radio": (10, lambda n: [actions(menu("radio_buttons", n))]),
    "checkboxes": (10, lambda n: [actions(menu("checkboxes", n))]),
    "overflow": (5, lambda n: [actions(menu("overflow", n))]),
    "option": (75, lambda n: [actions({"type": "overflow", "options": [option("x" * n)]})]),
    "option value": (150, lambda n: [actions({"type": "overflow", "options": [{**option("x"), "value": "x" * n}]})]),
}


@pytest.mark.parametrize("name", LIMITS)
def test_message_limits(slack, client, team, name):
    limit, make = LIMITS[name]
    client.chat_postMessage(channel=team.id, text="x", blocks=make(limit))
    assert error_of(client.chat_postMessage, channel=team.id, text="x", blocks=make(limit + 1)) == "invalid_blocks"
    assert len(slack.violations) == len(team.posts) == 1


@pytest.mark.parametrize(
    "blocks",
    [
        [section("")],
        [actions()],
        [section("a", block_id="same"), section("b", block_id="same")],
        [actions(button("a"), button("b"))],
        [actions(button("a", value=""))],
        [actions(button("a", value=1))],
        [actions(button("a", style="default"))],
        [actions(button("a", colour="red"))],
        [actions({**button("a"), "text": {"type": "mrkdwn", "text": "a"}})],
        [actions(menu("static_select", 0))],
        [actions(menu("static_select", 2, initial_option=option("Other")))],
        [actions({"type": "plain_text_input"})],
        [{"type": "section", "text": "bare"}],
        [{"type": "section", "text": {"type": "mrkdwn", "text": "a", "emoji": True}}],
        [{"type": "paragraph"}],
    ],
)
def test_malformed_blocks(client, team, blocks):
    assert error_of(client.chat_postMessage, channel=team.id, text="x", blocks=blocks) == "invalid_blocks"


def test_rarer_valid_blocks_pass(client, team):
    confirm = {"title": plain("Sure?"), "text": plain("Really?"), "confirm": plain("Yes"), "deny": plain("No")}
    groups = [{"label": plain("Group"), "options": [option("A")]}]
    words = {"type": "rich_text_section", "elements": [{"type": "text", "text": "rich"}]}
    blocks = [
        actions(button("Stop", confirm=confirm, style="danger")),
        actions({"type": "static_select", "option_groups": groups, "initial_option": option("A")}),
        section("pick", accessory={"type": "multi_static_select", "option_groups": groups}),
        {"type": "image", "slack_file": {"id": "F000000001"}, "alt_text": "chart"},
        {"type": "rich_text", "elements": [words]},
        {"type": "markdown", "text": "**bold**"},
    ]
    client.chat_postMessage(channel=team.id, text="x", blocks=blocks)
    assert str(team.posts[0]) == "[Stop]\n[✓ A]\npick\n[A]\n(image: chart)\nrich\n**bold**"


def test_view_limits(slack, client, team, ana):
    bot = Recorder(slack)
    ana.command(team, "/robot")
    trigger = bot.last["trigger_id"]
    no_submit = {key: value for key, value in modal(field("Name")).items() if key != "submit"}
    broken = [no_submit, modal(title="x" * 25), modal(private_metadata="x" * 3001), modal(*[section("x")] * 101)]
    assert {error_of(client.views_open, trigger_id=trigger, view=view) for view in broken} == {"invalid_arguments"}
    client.views_open(trigger_id=trigger, view=modal(*[section("x")] * 100, title="x" * 24, private_metadata=""))
    client.views_publish(user_id=ana.id, view={"type": "home", "blocks": []})
    assert len(slack.violations) == 4

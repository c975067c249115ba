"""What people's actions send, and what they are not allowed to do."""

import pytest
from slack_sdk.webhook import WebhookClient

from bot.simulator import Impossible
from tests.simulator.support import Recorder, actions, button, error_of, field, modal, option, section


@pytest.fixture
def bot(slack):
    return Recorder(slack)


@pytest.fixture
def show_modal(bot, client, team, ana):
    def show(view):
        ana.command(team, "/robot")
        return client.views_open(trigger_id=bot.last["trigger_id"], view=view)["view"]

    return show


def respond(url, **reply):
    webhook = WebhookClient(url, retry_handlers=[])
    webhook.proxy = None
    return webhook.send_dict(reply).status_code


def test_message_events(bot, acme, team, ana, ben):
    said = ben.say(team, "7")
    ben.edit(said, "8")
    changed = bot.last["event"]
    assert (changed["message"]["ts"], changed["previous_message"]["text"]) == (said.message.ts, "7")
    assert not {"user", "text"} & changed.keys()
    with pytest.raises(Impossible):
        ana.edit(said, "9")
    ben.delete(said)
    assert bot.last["event"]["deleted_ts"] == said.message.ts
    team.post_as_bot(attachments=[{"text": "9"}])
    assert not {"user", "text"} & bot.last["event"].keys()
    assert ben.say(acme.add_channel("elsewhere", [ben], bot=False), "unheard").event is None


def test_membership_events(bot, acme, ana, ben):
    room = acme.add_channel("room", [ana], private=True, bot=False)
    ana.invite(room)
    ben.join(room)
    ben.leave(room)
    ben.deactivate()
    room.change_id()
    ana.remove(room)
    assert bot.kinds == [
        *["member_joined_channel", "channel_join"] * 2,
        *["member_left_channel", "channel_leave", "user_change", "channel_id_changed", "group_left"],
    ]


def test_buttons_are_found_only_where_a_person_can_see(bot, client, team, ana, ben):
    rows = [section("Cy"), actions(button("1", value="cy")), section("Di"), actions(button("1", value="di"))]
    client.chat_postEphemeral(channel=team.id, user=ana.id, text="Rate", blocks=rows)
    with pytest.raises(Impossible, match="sees no"):
        ben.press("1", within=ana.ephemerals[0])
    with pytest.raises(Impossible, match="more than one"):
        ana.press("1")
    ana.press("1", near="Di")
    assert bot.last["actions"][0]["value"] == "di"
    assert "message" not in bot.last


def test_home_and_menus(bot, client, ana):
    ana.open_home()
    assert bot.kinds == ["app_home_opened"]
    pick = {"type": "static_select", "action_id": "policy", "options": [option("Bandit")]}
    client.views_publish(user_id=ana.id, view={"type": "home", "blocks": [actions(pick)]})
    ana.choose("policy", "Bandit")
    assert (bot.last["actions"][0]["selected_option"]["value"], bot.last["view"]["id"]) == ("bandit", ana.home.id)


def test_a_trigger_lasts_three_seconds_and_works_once(bot, clock, client, team, ana):
    for _ in range(2):
        ana.command(team, "/robot")
    first, second = (payload["trigger_id"] for payload in bot.payloads)
    clock.advance(3)
    client.views_open(trigger_id=first, view=modal())
    assert error_of(client.views_open, trigger_id=first, view=modal()) == "exchanged_trigger_id"
    clock.advance(0.1)
    assert error_of(client.views_open, trigger_id=second, view=modal()) == "expired_trigger_id"


def test_a_response_url_has_five_uses_and_half_an_hour(bot, clock, acme, ana):
    room = acme.add_channel("without-bot", [ana], bot=False)
    for _ in range(2):
        ana.command(room, "/robot")
    first, second = (payload["response_url"] for payload in bot.payloads)
    assert [respond(first, text="hi") for _ in range(6)] == [200] * 5 + [404]
    clock.advance(1801)
    assert respond(second, text="late") == 404
    assert len(ana.ephemerals) == 5


def test_replacing_and_deleting_the_clicked_message(slack, bot, client, team, ana):
    client.chat_postMessage(channel=team.id, text="Ask", blocks=[actions(button("Go"))])
    old = team.posts[0].snapshot()
    ana.press("Go")
    respond(bot.last["response_url"], text="Just you", replace_original=False)
    respond(bot.last["response_url"], text="Done", replace_original=True)
    assert (str(team.posts[0]), str(ana.ephemerals[0])) == ("Done", "Just you")
    ana.press("Go", within=old)
    respond(bot.last["response_url"], delete_original=True)
    assert team.posts == []
    assert "#team coordination-robot (only ana sees this): Just you" in slack.transcript()


def test_inputs_report_as_in_slack(bot, show_modal, ana, ben):
    choices = [option("A"), option("B")]
    show_modal(
        modal(
            field("Kept", initial_value="as it was"),
            field("Empty", optional=True),
            field("Rounds", "number_input", is_decimal_allowed=False, min_value="1"),
            field("One", "radio_buttons", options=choices, initial_option=choices[0]),
            field("Many", "checkboxes", options=choices),
            field("Who", "multi_users_select"),
            field("Day", "datepicker", initial_date="2026-01-09"),
            field("Time", "timepicker"),
        )
    )
    for refused in ({}, {"Rounds": 0}, {"Rounds": 1.5}, {"One": "C"}, {"Nothing": 1}):
        with pytest.raises(Impossible):
            ana.submit(refused)
    ana.submit(Rounds=5, Many=["B"], Who=[ben], Time="16:00")
    states = {name: state["it"] for name, state in bot.last["view"]["state"]["values"].items()}
    assert {name: list(state.items())[1] for name, state in states.items()} == {
        "kept": ("value", "as it was"),
        "empty": ("value", None),
        "rounds": ("value", "5"),
        "one": ("selected_option", choices[0]),
        "many": ("selected_options", [choices[1]]),
        "who": ("selected_users", [ben.id]),
        "day": ("selected_date", "2026-01-09"),
        "time": ("selected_time", "16:00"),
    }


def test_the_stack_of_modals(slack, bot, client, show_modal, ana):
    opened = show_modal(modal(title="First"))
    client.views_update(view_id=opened["id"], hash=opened["hash"], view=modal(title="Filled"))
    assert error_of(client.views_update, view_id=opened["id"], hash=opened["hash"], view=modal()) == "hash_conflict"
    for reply, title in [
        ({"response_action": "push", "view": modal(title="Second")}, "Second"),
        ({"response_action": "update", "view": modal(title="Changed")}, "Changed"),
        ({}, "Filled"),
        ({"response_action": "errors", "errors": {"no such block": "Wrong"}}, "Filled"),
    ]:
        bot.reply = reply
        ana.submit()
        assert ana.modal.title == title
    assert len(slack.violations) == 1
    client.views_push(trigger_id=bot.last["trigger_id"], view=modal())
    bot.reply = {"response_action": "clear"}
    ana.submit()
    assert ana.modal is None
    assert error_of(client.views_update, view_id=opened["id"], view=modal()) == "not_found"


def test_an_ephemeral_message_reaches_only_someone_who_is_active(client, team, ana, ben):
    ben.active = False
    for person in (ana, ben):
        assert client.chat_postEphemeral(channel=team.id, user=person.id, text="Choose")["message_ts"]
    ben.active = True
    assert (len(ana.ephemerals), ben.ephemerals, ben.seen) == (1, [], [])


def test_a_status_is_in_the_profile(bot, client, ben):
    unset = {"status_text": "", "status_emoji": "", "status_expiration": 0}
    assert unset.items() <= client.users_info(user=ben.id)["user"]["profile"].items()
    away = {"status_text": "On holiday", "status_emoji": ":palm_tree:", "status_expiration": 1_800_000_000}
    ben.change(**away)
    assert away.items() <= bot.last["event"]["user"]["profile"].items()

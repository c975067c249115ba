"""The Web API, through the real slack_sdk client."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from slack_sdk.errors import SlackApiError

from tests.simulator.support import Recorder, client_for, error_of, section


def test_tokens_and_scopes(slack, acme, client):
    answer = client.auth_test()
    assert (answer["team_id"], answer["user_id"]) == (acme.id, acme.bot.id)
    assert set(answer.headers["x-oauth-scopes"].split(",")) == slack.scopes
    assert error_of(client.auth_test, token="xoxb-wrong") == "invalid_auth"
    assert slack.violations == []
    narrow = client_for(slack.add_workspace(scopes=["chat:write"]))
    assert error_of(narrow.users_list) == "missing_scope"
    assert error_of(client.api_test) == "unknown_method"
    assert len(slack.violations) == 2


def test_uninstalling_and_installing_again(slack, acme, client, team):
    bot = Recorder(slack)
    acme.uninstall()
    assert bot.kinds == ["app_uninstalled", "tokens_revoked"]
    secrets = {"client_id": slack.client_id, "client_secret": slack.client_secret, "code": acme.oauth_code()}
    assert error_of(client.oauth_v2_access, **{**secrets, "client_secret": "no"}) == "bad_client_secret"
    assert client.oauth_v2_access(**secrets)["access_token"] == acme.bot_token
    assert error_of(client.oauth_v2_access, **secrets) == "invalid_code"
    assert error_of(client.auth_test) == "token_revoked"
    assert error_of(client_for(acme).chat_postMessage, channel=team.id, text="hi") == "not_in_channel"


def test_where_the_bot_cannot_post(slack, acme, client, team, ana):
    ana.archive(team)
    refusals = {
        team: "is_archived",
        acme.add_channel("open", [ana], bot=False): "not_in_channel",
        acme.add_channel("secret", [ana], bot=False, private=True): "channel_not_found",
        slack.add_workspace().add_channel("theirs"): "channel_not_found",
    }
    assert {room: error_of(client.chat_postMessage, channel=room.id, text="hi") for room in refusals} == refusals


def test_history_pages_threads_and_metadata(clock, client, team, ben):
    metadata = {"event_type": "job", "event_payload": {"key": 1}}
    first = client.chat_postMessage(channel=team.id, text="first", metadata=metadata)["ts"]
    assert first == f"{int(clock().timestamp())}.000000"
    said = [ben.say(team, str(number)) for number in range(20)]
    reply = ben.say(team, "reply", thread=first).message
    ben.edit(said[-1], "changed")
    pages = [page["messages"] for page in client.conversations_history(channel=team.id, limit=200)]
    assert [len(page) for page in pages] == [3, 15, 3]
    newest, oldest = pages[0][0], pages[-1][-1]
    assert (newest["text"], newest["edited"]["user"]) == ("changed", ben.id)
    assert (oldest["reply_count"], oldest["latest_reply"], oldest["metadata"]) == (1, reply.ts, {"event_type": "job"})
    thread = client.conversations_replies(channel=team.id, ts=first, include_all_metadata=True)["messages"]
    assert [one.get("metadata") for one in thread] == [metadata, None]
    recent = client.conversations_history(channel=team.id, oldest=said[-3].message.ts)["messages"]
    assert [one["text"] for one in recent] == ["changed", "18"]


def test_an_update_keeps_metadata_and_drops_blocks(client, team, ben):
    metadata = {"event_type": "job", "event_payload": {}}
    ts = client.chat_postMessage(channel=team.id, text="a", blocks=[section("A")], metadata=metadata)["ts"]
    client.chat_update(channel=team.id, ts=ts, text="b")
    assert (str(team.posts[0]), team.posts[0].metadata) == ("b", metadata)
    assert error_of(client.chat_update, channel=team.id, ts=ts, text="x" * 4001) == "msg_too_long"
    theirs = ben.say(team, "mine").message.ts
    assert error_of(client.chat_update, channel=team.id, ts=theirs, text="c") == "cant_update_message"


def test_making_filling_and_closing_a_channel(slack, acme, client, team, ana, ben):
    bot, guest = Recorder(slack), acme.add_person(single_channel=True)
    acme.add_channel("guests", [guest])
    assert error_of(client.conversations_create, name="team", is_private=True) == "name_taken"
    room = client.conversations_create(name="new", is_private=True)["channel"]["id"]
    assert error_of(client.conversations_invite, channel=room, users=[ana.id, guest.id]) == "ura_max_channels"
    assert slack.channels[room].members == []
    client.conversations_invite(channel=room, users=[ana.id, guest.id, ben.id], force=True)
    client.conversations_kick(channel=room, user=ben.id)
    client.conversations_setTopic(channel=room, topic="Ours")
    assert client.conversations_members(channel=room)["members"] == [acme.bot.id, ana.id]
    assert client.conversations_info(channel=room)["channel"]["topic"]["value"] == "Ours"
    assert [one["id"] for one in client.users_conversations(types="private_channel")["channels"]] == [room]
    client.conversations_archive(channel=room)
    assert error_of(client.conversations_archive, channel=room) == "already_archived"
    slack.flush()
    assert [bot.kinds.count(kind) for kind in ("member_joined_channel", "member_left_channel", "group_archive")] == [
        3,
        1,
        1,
    ]
    acme.allows_new_channels = False
    assert error_of(client.conversations_create, name="more", is_private=True) == "restricted_action"
    group = client.conversations_open(users=[ana.id, ben.id])["channel"]["id"]
    assert [one.id for one in acme.group_dms] == [group]
    assert slack.violations == []


def test_people(slack, clock, acme, client, ana):
    outsider = acme.add_person(external=True, admin=True)
    assert client.users_info(user=ana.id)["user"]["tz_offset"] == 3600
    clock.advance(180 * 86400)
    assert client.users_info(user=ana.id)["user"]["tz_offset"] == 7200
    assert client.users_info(user=outsider.id)["user"]["team_id"] != acme.id
    assert {one["id"] for page in client.users_list() for one in page["members"]} == {acme.bot.id, ana.id, "USLACKBOT"}
    assert error_of(client.users_info, user=slack.add_workspace().add_person().id) == "user_not_found"
    org = slack.add_workspace(org_wide=True)
    assert error_of(client_for(org).users_list) == "missing_argument"
    assert len(client_for(org).users_list(team_id=org.id)["members"]) == 2


def test_uploads(slack, acme, client, team):
    upload = {"channel": team.id, "content": b"\x89PNG\xff", "filename": "a.png", "initial_comment": "Chart"}
    client.files_upload_v2(**upload, alt_txt="Scores")
    assert [(file.content, file.alt_text, file.channel) for file in slack.files] == [(b"\x89PNG\xff", "Scores", team)]
    assert str(team.posts[-1]) == "Chart\n(file: a.png)"
    acme.allows_uploads = False
    assert error_of(client.files_upload_v2, **upload) == "file_uploads_disabled"


def test_retry_after_is_enforced_per_channel(slack, clock, client, team, ana):
    slack.faults.rate_limit("chat.postMessage", retry_after=30, channel=team)
    with pytest.raises(SlackApiError) as caught:
        client.chat_postMessage(channel=team.id, text="hi")
    assert (caught.value.response.status_code, caught.value.response.headers["Retry-After"]) == (429, "30")
    client.chat_postMessage(channel=ana.id, text="hi")
    assert slack.violations == []
    clock.advance(29)
    assert error_of(client.chat_postMessage, channel=team.id, text="hi") == "ratelimited"
    assert len(slack.violations) == 1
    clock.advance(1)
    client.chat_postMessage(channel=team.id, text="hi")
    assert len(team.posts) == 1


def test_which_faults_take_effect(slack, client, team):
    slack.faults.server_error("chat.postMessage")
    slack.faults.error("chat.postMessage", "fatal_error")
    slack.faults.lose_reply("chat.postMessage")
    held = slack.faults.hold("chat.postMessage")
    for text, failure in {"500": SlackApiError, "error": SlackApiError, "lost": ConnectionError}.items():
        with pytest.raises(failure):
            client.chat_postMessage(channel=team.id, text=text)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(client.chat_postMessage, channel=team.id, text="held")
        held.wait()
        texts, answered = [post.text for post in team.posts], waiting.done()
        held.release()
    assert (texts, answered, waiting.result()["ok"]) == (["lost", "held"], False, True)


def test_random_faults_repeat_with_their_seed(slack, client):
    for _ in range(2):
        fault = slack.faults.server_error("*", rate=0.5, seed=3)
        with ThreadPoolExecutor(1) as pool:
            for _ in range(20):
                pool.submit(client.auth_test)
        fault.release()
    statuses = [call.status for call in slack.calls]
    assert statuses[:20] == statuses[20:]
    assert set(statuses) == {200, 500}


def test_concurrent_posts_get_increasing_timestamps(client, team):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda number: client.chat_postMessage(channel=team.id, text=str(number)), range(60)))
    stamps = [post.ts for post in team.posts]
    assert stamps == sorted(set(stamps))
    assert len(stamps) == 60

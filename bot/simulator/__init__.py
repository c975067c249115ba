"""A simulated Slack on a loopback port, for the demo, the tests and the benchmarks.

Setting up sends no events:

    with LocalSlack(clock=lambda: now) as slack:      # real time without a clock
        acme = slack.add_workspace()                  # scopes=[…]
        ana = acme.add_person("ana", admin=True, tz="Europe/Paris")
        ben, cy = acme.add_people(2)                  # guest, single_channel, bot, deactivated, external, owner
        ben.active = False                            # away: chat.postEphemeral answers ok, and shows nothing
        cy.status_text = "On holiday"                 # in `profile`, with status_emoji and status_expiration
        team = acme.add_channel("team", [ana, ben])   # private=True; bot=False leaves the bot out
        acme.allows_new_channels = acme.allows_uploads = False; team.read_only = True   # policies

On Enterprise Grid, inviting someone from outside `channel.workspace` answers `org_user_not_in_team`:

    east = slack.add_workspace(org_wide=True)         # one installation for the organisation
    west = slack.add_workspace(same_org_as=east)      # granted=False: team_access_not_granted, and unseen channels
    solo = slack.add_workspace(enterprise_id="E1")    # a Grid workspace with an installation of its own
    eve = east.add_person(admin=True, org_admin=False)   # enterprise_user.is_admin; by default as `admin`
    eve.also_in(west, first=True)                     # enterprise_user.teams; the first is also her team_id

Give the bot `slack.api_url`, `acme.bot_token`, and `slack.signing_secret` or `slack.app_token` (for OAuth:
`slack.client_id`, `slack.client_secret`, `acme.oauth_code(ana)`). Then choose one way to reach it:

    slack.connect_wsgi(app)                           # in this thread
    slack.connect_http("http://127.0.0.1:3000/slack/events", …)   # several take turns
    slack.connect_socket()                            # waits for the bot; slack.socket.disconnect(warn=False)

People act, and get an `Ack`: `.ok`, `.status` (None: no answer), `.text`, `.body`, `.errors`, `.seconds`, `.message`.
What Slack's client would not allow (no such button, a required field left empty) raises `Impossible`.

    ana.command(team, "/robot start rounds=3").text   # the ack's reply; also in ana.ephemerals
    said = ben.say(team, "score 7")                   # thread=said; any raw field: subtype="file_share"
    ben.edit(said, "score 8"); ben.delete(said); ben.say(ben.dm, "hi"); team.post_as_bot("score 9")
    ana.press("Settings")                             # label or action_id: the modal, newest message, then Home
    ben.press("4", within=ben.dm, near=ana.mention)   # within: a channel, message or view; also value=
    ana.press("Start", within=old)                    # old = message.snapshot(): a button that has since gone
    ana.choose("policy", "Bandit")                    # a menu, by action_id, block_id, label or placeholder
    ana.submit({"Rounds": 5, "scorers": [ben]})       # by label or block_id; also fill(), close_modal()
    ana.open_home(); cy.join(team); cy.leave(team); ana.invite(team); ana.remove(team)   # no person: the bot
    ana.archive(team); ana.delete_channel(team); team.change_id(); cy.change(admin=True); cy.deactivate()
    acme.uninstall(); acme.revoke_token()

Typed text is escaped as Slack does it, and known @names and #names are linked; valid markup is left alone.

    slack.flush()                                     # events that the bot's own calls caused wait for this,
    slack.flush_in_background()                       # or for this thread
    slack.redeliver(said)                             # the same event again, as a retry
    with slack.outage(keep=True): ben.say(team, "7")  # in history, but not delivered; lost without keep
    with slack.delayed() as held: ben.say(team, "7")  # events go into the list; commands and clicks go at once
    slack.deliver(held[0])                            # as a first attempt, in any order
    acme.rate_limit_events()                          # sends app_rate_limited, and stops nothing itself
    slack.retry()                                     # everything in slack.unacknowledged, once more

Rate limits are off until asked for. They are counted by the clock, per method and workspace. A call before its
Retry-After has run out is a violation.

    slack.enforce_rate_limits()                       # Slack's tiers; posts: 5 in any 5 s per channel (our assumption)
    slack.enforce_rate_limits(hosted=True)            # also history and replies: one call a minute each, 15 to a page

Faults take `times=1`, `skip=`, or `rate=` with `seed=`; and `channel=`, `workspace=`. The method may be "*".

    slack.faults.rate_limit("chat.postMessage", retry_after=30)   # by the clock; per channel for this method
    slack.faults.server_error("*", rate=0.05, seed=1); slack.faults.error("users.info", "fatal_error")
    slack.faults.lose_reply("chat.postMessage")       # takes effect, then the connection drops
    held = slack.faults.hold("chat.postMessage"); held.wait(); held.release(); slack.faults.clear()

Reading. Messages and views have `str()` (all a reader sees), `in`, `.buttons`, `.blocks` and the raw `.data`;
messages also `.text` (top-level), `.ts`, `.metadata`, `.author`, `.channel`, `.thread_ts` and `.is_reply`. What was
entered is in `.values`. A channel has `.name`, `.archived`, `.is_private` and `.is_direct`; `acme.bot` is the bot.

    assert "Round 1" in team.posts[-1].text           # the bot's; team.messages has everybody's
    ana.ephemerals, ana.dms, ana.modal, ana.home, ana.channels, team.members, acme.channels, acme.group_dms
    slack.files[-1].content                           # also .id and .name
    slack.calls_to("chat.update")[0].args, slack.calls, slack.events
    slack.shown, ana.seen                             # every `Output`: .text, .data, .from_app, .channel, .person
    slack.transcript(), slack.readable(message), slack.on_output(lambda new: print(slack.describe(new)))
    slack.wait_until(lambda: ana.modal, timeout=5)
    assert slack.violations == []                     # bad blocks, missing scopes, unknown methods, early retries

History pages backward from `latest` or, given only `oldest`, forward from there; each page is newest first. It has
`edited` and a thread's `latest_reply`, but neither brings an old message into range. Cursors expire after ten minutes
by the clock: that is our assumption, as Slack gives no figure.

Where it is deliberately awkward: lists come 3 and then 15 to a page (`page_sizes`); a reply to a click's
response_url replaces the clicked message unless `replace_original` is false; a deactivated person stays in
`conversations.members`; a click on an ephemeral message carries no `message`. It follows Slack's documentation,
and has not been compared with a live workspace.
"""

from bot.simulator.faults import Fault
from bot.simulator.model.channel import Channel
from bot.simulator.model.person import Person
from bot.simulator.model.surfaces import Ack, File, Message, Output, View
from bot.simulator.model.workspace import Workspace
from bot.simulator.records import Call, Event, Impossible
from bot.simulator.slack import LocalSlack
from bot.simulator.transports import signed_request

__all__ = [
    "Ack",
    "Call",
    "Channel",
    "Event",
    "Fault",
    "File",
    "Impossible",
    "LocalSlack",
    "Message",
    "Output",
    "Person",
    "View",
    "Workspace",
    "signed_request",
]

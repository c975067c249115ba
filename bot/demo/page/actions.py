"""What the page's forms ask for. Each is done in the simulated Slack, as the viewer."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from bot.demo.page.forms import Form, Surface, control_id, enter_changes, surface_id
from bot.demo.page.location import Location
from bot.demo.page.simulation import Simulation
from bot.demo.page.stories import STORIES
from bot.errors import Refusal
from bot.simulator import Channel, Impossible, Message
from bot.simulator.render import controls
from bot.slack.text import clip, escape

_GONE = "That is no longer there, so nothing was done. This is how things stand now."


@dataclass(frozen=True)
class Outcome:
    """What to draw next."""

    location: Location
    notice: str = ""
    problem: str = ""
    news: list[Channel] | None = None  # after the clock was wound: where there is something to see
    errors: dict[str, str] = field(default_factory=dict)  # by block_id, on the surface that `rejected` came from
    rejected: Form = field(default_factory=dict)


def perform(simulation: Simulation, location: Location, form: Form) -> Outcome:
    violations = simulation.slack.violations
    known = len(violations)
    try:
        action = _ACTIONS.get(_value(form, "do"))
        if action is None:
            raise Refusal("The page asked for something that I don't know. Please reload it.")
        outcome = action(simulation, location, form)
    except (Refusal, Impossible) as problem:
        outcome = Outcome(location, problem=str(problem))
    simulation.settle(outcome.location.viewer)
    if refused := violations[known:]:  # or a faulty message would just fail to appear
        return replace(outcome, problem=f"Slack would refuse what the bot sent. {refused[0]}")
    return outcome


def _say(simulation: Simulation, location: Location, form: Form) -> Outcome:
    viewer, channel, text = location.viewer, location.channel, _typed(form)
    if channel is None:
        raise Refusal("Home takes no messages. Choose a channel first.")
    if not text.startswith("/"):
        viewer.say(channel, text, thread=location.thread or None)
    elif text.split()[0] != "/robot":
        raise Refusal(f"The only command here is /robot, not {clip(_value(form, 'text').split()[0], 40)}.")
    elif location.thread:
        raise Refusal("Slack takes no app's command in a thread. Type it in the channel.")
    else:
        viewer.command(channel, text)
    return Outcome(replace(location, editing=""))


def _edit(simulation: Simulation, location: Location, form: Form) -> Outcome:
    location.viewer.edit(_own_message(location, form), _typed(form))
    return Outcome(replace(location, editing=""))


def _delete(simulation: Simulation, location: Location, form: Form) -> Outcome:
    location.viewer.delete(_own_message(location, form))
    thread = location.thread if location.messages() else ""
    return Outcome(location.at(location.channel, thread), notice="The message is deleted.")


def _use(simulation: Simulation, location: Location, form: Form) -> Outcome:
    """Enter what has changed in a message or a view, then press the button that sent it, if any."""
    viewer, surface, pressed = location.viewer, _surface(location, form), _value(form, "press")
    if pressed == "close" and surface is viewer.modal:
        viewer.close_modal()
    elif errors := enter_changes(surface, viewer, form, simulation.people):
        return Outcome(location, errors=errors, rejected=form)
    elif pressed == "submit" and surface is viewer.modal:
        return Outcome(location, errors=viewer.submit().errors, rejected=form)
    elif pressed:
        found = [pair for pair in controls(surface.data) if control_id(surface, *pair) == pressed]
        if not found:
            raise Refusal(_GONE)
        block, button = found[0]
        viewer.press(button["action_id"], within=surface, near=block["block_id"], value=button.get("value"))
        simulation.members.note_answer(viewer, block)
    return Outcome(location)


def _skip_ahead(simulation: Simulation, location: Location, form: Form) -> Outcome:
    if news := simulation.skip_ahead(location.viewer):
        return Outcome(location, news=news)
    remedy = "Start a story from the guide" + ("." if simulation.others_answer else ", or let the others answer.")
    return Outcome(location, notice=f"Nothing more is due. {remedy}")


def _let_others_answer(simulation: Simulation, location: Location, form: Form) -> Outcome:
    simulation.others_answer = "on" in form
    if simulation.others_answer:
        return Outcome(location, notice="The others vote and rate at once, and take their turns as you skip ahead.")
    return Outcome(location, notice="The others now do nothing. Switch to them to answer in their place.")


def _play(simulation: Simulation, location: Location, form: Form) -> Outcome:
    story, chosen = STORIES[location.story], _value(form, "step")
    steps = {str(number): step for number, step in enumerate(story.steps, start=1)}
    if chosen == "all":
        return Outcome(location.at(story.play(simulation, location.viewer)))
    if chosen not in steps:
        raise Refusal("This story has no such step. Choose one from the guide.")
    return Outcome(location.at(story.play_step(simulation, location.viewer, steps[chosen])))


def _start_over(simulation: Simulation, location: Location, form: Form) -> Outcome:
    simulation.start_over()
    return Outcome(Location.start(simulation), notice="Everything is as it was at the start.")


def _value(form: Form, name: str) -> str:
    return form.get(name, [""])[0]


def _typed(form: Form) -> str:
    """Escaped, since the simulated Slack would take `<!channel>` for markup, where a person means the characters."""
    if text := _value(form, "text").strip():
        return escape(text)
    raise Refusal("The message is empty. Type something first.")


def _surface(location: Location, form: Form) -> Surface:
    """Only what the viewer can see can be used."""
    for surface in (location.viewer.modal, location.viewer.home, *location.messages()):
        if surface and surface_id(surface) == _value(form, "surface"):
            return surface
    raise Refusal(_GONE)


def _own_message(location: Location, form: Form) -> Message:
    message = _surface(location, form)
    if not isinstance(message, Message) or message.author is not location.viewer:
        raise Refusal("You can change only your own messages.")
    if message.channel.archived:
        raise Refusal(f"#{message.channel.name} is archived, so its messages can't be changed.")
    return message


_ACTIONS: dict[str, Callable[[Simulation, Location, Form], Outcome]] = {
    "say": _say,
    "edit": _edit,
    "delete": _delete,
    "use": _use,
    "skip": _skip_ahead,
    "others": _let_others_answer,
    "play": _play,
    "start-over": _start_over,
}

"""Filling in, submitting and closing a modal."""

from bot.simulator.blockkit import check_view
from bot.simulator.inputs import is_empty
from bot.simulator.interactions import enter, envelope, names_of, new_trigger
from bot.simulator.model.person import Person
from bot.simulator.model.surfaces import Ack, View
from bot.simulator.model.workspace import Installation
from bot.simulator.records import ApiError, Impossible, Json
from bot.simulator.render import controls

MAX_STACK = 3


def push(person: Person, app: Installation, content: Json) -> View:
    if len(person.modals) >= MAX_STACK:
        raise ApiError("push_limit_reached", violation=f"at most {MAX_STACK} views can be stacked")
    person.modals.append(View.create(person, app, content, over=person.modal))
    return person.modals[-1]


def fill(person: Person, values: Json) -> None:
    for name, value in values.items():
        with person.slack.lock:
            view, _ = _open_modal(person)
            fields = [pair for pair in controls(view.data) if pair[1]["type"] != "button"]
            found = [pair for pair in fields if pair[0]["block_id"] == name]
            found = found or [pair for pair in fields if name in names_of(*pair)]
            if len(found) != 1:
                known = [names_of(*pair)[:2] for pair in fields]
                raise Impossible(f"{len(found)} fields are called {name!r}. The modal has {known}.")
            payload = enter(person, view, *found[0], value)
        if payload:
            person.slack.delivery.request("interactive", payload)


def submit(person: Person) -> Ack:
    slack = person.slack
    with slack.lock:
        view, app = _open_modal(person)
        if not view.data["submit"]:
            raise Impossible(f"This modal has no submit button.\n{view}")
        values = view.values(person)
        for block, element in controls(view.data):
            required = block["type"] == "input" and not block.get("optional")
            if required and is_empty(values[block["block_id"]][element["action_id"]]):
                raise Impossible(f"The field {block['label']['text']!r} is required.")
        payload = {
            **envelope("view_submission", person, app.bot.workspace),
            "view": {**view.payload(), "app_installed_team_id": app.bot.workspace.id},
            "trigger_id": new_trigger(person, app),
            "response_urls": [],
        }
    ack = slack.delivery.request("interactive", payload)
    if ack.ok:
        with slack.lock:
            try:
                _apply_response_action(view, app, ack.body)
            except ApiError as error:
                slack.note_violation("the reply to a view_submission", error)
    return ack


def close(person: Person) -> Ack:
    with person.slack.lock:
        view, _ = _open_modal(person)
        del person.modals[0 if view.data.get("clear_on_close") else -1 :]
    return Ack()


def _open_modal(person: Person) -> tuple[View, Installation]:
    view = person.modal
    if view is None or view.app is None:
        raise Impossible(f"{person.name} has no modal open.")
    return view, view.app


def _apply_response_action(view: View, app: Installation, reply: Json) -> None:
    person = view.person
    match reply.get("response_action"):
        case None if not reply:
            person.modals = [other for other in person.modals if other is not view]
        case "clear":
            person.modals = []
        case "update":
            view.show(check_view(reply.get("view"), "modal"))
        case "push":
            push(person, app, check_view(reply.get("view"), "modal"))
        case "errors":
            errors = reply.get("errors")
            inputs = {block["block_id"] for block in view.blocks if block["type"] == "input"}
            if not isinstance(errors, dict) or not errors or not inputs.issuperset(errors):
                raise ApiError("invalid_response", violation=f"errors must name input blocks among {sorted(inputs)}")
            view.errors = errors
            person.slack.show("errors", {"errors": errors}, person=person)
        case _:
            raise ApiError("invalid_response", violation="it must be empty, or have a known response_action")

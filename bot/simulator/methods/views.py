"""views.*"""

from bot.simulator import modals
from bot.simulator.blockkit import check_view
from bot.simulator.methods.request import Request
from bot.simulator.model.person import Person
from bot.simulator.model.surfaces import View
from bot.simulator.records import ApiError, Json


def open_modal(request: Request) -> Json:
    content = check_view(request.required("view"), "modal")
    person = _use_trigger(request)
    person.modals = []
    return {"view": modals.push(person, request.app, content).payload()}


def push(request: Request) -> Json:
    content = check_view(request.required("view"), "modal")
    person = _use_trigger(request)
    if not person.modals:
        raise ApiError("not_found")
    return {"view": modals.push(person, request.app, content).payload()}


def update(request: Request) -> Json:
    view = request.slack.views.get(request.required("view_id"))
    if view is None or view.app is not request.app or view not in (*view.person.modals, view.person.home):
        raise ApiError("not_found")
    return _replace(request, view, check_view(request.required("view"), view.data["type"]))


def publish(request: Request) -> Json:
    content = check_view(request.required("view"), "home")
    person = request.person(request.required("user_id"))
    if person.home and person.home.app is request.app:
        return _replace(request, person.home, content)
    person.home = View.create(person, request.app, content)
    return {"view": person.home.payload()}


def _replace(request: Request, view: View, content: Json) -> Json:
    if request.args.get("hash") not in (None, "", view.data["hash"]):
        raise ApiError("hash_conflict")
    view.show(content)
    return {"view": view.payload()}


def _use_trigger(request: Request) -> Person:
    trigger = request.slack.triggers.get(request.required("trigger_id"))
    if trigger is None or trigger.app is not request.app:
        raise ApiError("invalid_trigger_id")
    if trigger.used:
        raise ApiError("exchanged_trigger_id")
    if request.slack.now() > trigger.expires:
        raise ApiError("expired_trigger_id")
    trigger.used = True
    return trigger.person

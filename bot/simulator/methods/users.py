"""users.*"""

from bot.simulator.methods.request import Request
from bot.simulator.records import Json


def user_info(request: Request) -> Json:
    request.require_scope("users:read")
    return {"user": request.person(request.required("user")).describe(request.app.workspaces[0])}


def list_users(request: Request) -> Json:
    request.require_scope("users:read")
    workspace = request.workspace()
    page, more = request.page((one for one in workspace.people.values() if not one.external), lambda one: one.id)
    return {"members": [person.describe(workspace) for person in page], **more}

"""The three steps of an upload."""

from bot.simulator.blockkit import check_message
from bot.simulator.methods.request import Request
from bot.simulator.model.surfaces import File
from bot.simulator.records import ApiError, Json

MAX_ALT_TEXT = 1_000


def get_upload_url(request: Request) -> Json:
    request.require_scope("files:write")
    if not all(workspace.allows_uploads for workspace in request.app.workspaces):
        raise ApiError("file_uploads_disabled")
    name, alt_text, slack = request.required("filename"), request.args.get("alt_txt", ""), request.slack
    if int(request.required("length")) < 1 or len(alt_text) > MAX_ALT_TEXT:
        raise ApiError("invalid_arguments", violation=f"an empty file, or alt text over {MAX_ALT_TEXT} characters")
    file = File(slack.new_id("F"), name, request.app, alt_text)
    slack.uploads[file.id] = file
    return {"file_id": file.id, "upload_url": f"{slack.url}/upload/{file.id}"}


def receive_bytes(file: File, content: bytes) -> Json:
    if file.completed:
        raise ApiError("file_not_found")
    file.content = content
    return {}


def complete_upload(request: Request) -> Json:
    request.require_scope("files:write")
    args, files = request.args, []
    for entry in request.required("files"):
        file = request.slack.uploads.get(entry["id"])
        if file is None or file.app is not request.app or file.content is None or file.completed:
            raise ApiError("file_not_found")
        file.title = entry.get("title") or file.name
        files.append(file)
    targets = request.list_argument("channel_id") or request.list_argument("channels")
    channels = [request.require_member(request.channel(channel_id=target)) for target in targets]
    comment = {"text": args["initial_comment"]} if args.get("initial_comment") else {"blocks": args.get("blocks")}
    content = check_message(comment) if any(comment.values()) else {"text": ""}
    described = [
        {"id": file.id, "name": file.name, "title": file.title, "alt_txt": file.alt_text, "user": request.app.bot.id}
        for file in files
    ]
    for file in files:
        file.completed, file.channel = True, channels[0] if channels else None
    for channel in channels:
        shared = {**content, "subtype": "file_share", "files": described, "thread_ts": args.get("thread_ts")}
        request.slack.delivery.enqueue(channel.post(request.app.bot, shared, request.app)[1])
    return {"files": described}  # sharing is asynchronous in Slack, so the reply names no message

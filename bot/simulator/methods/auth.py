"""Who a token is, and how tokens and sockets are obtained."""

from bot.simulator.methods.request import Request
from bot.simulator.model.state import SlackState
from bot.simulator.records import ApiError, Json


def identify(request: Request) -> Json:
    bot, org = request.app.bot, request.app.enterprise_id
    return {
        "url": request.slack.url + "/",
        "team": bot.workspace.name,
        "team_id": org if request.app.org_wide else bot.workspace.id,
        "user": bot.name,
        "user_id": bot.id,
        "bot_id": bot.bot_id,
        "is_enterprise_install": request.app.org_wide,
        **({"enterprise_id": org} if org else {}),
    }


def open_connection(slack: SlackState, token: str, args: Json) -> Json:
    if token in slack.tokens:
        raise ApiError("not_allowed_token_type")
    if token != slack.app_token:
        raise ApiError("invalid_auth" if token else "not_authed")
    return {"url": slack.new_socket_url()}


def exchange_code(slack: SlackState, basic_credentials: str, args: Json) -> Json:
    client_id, _, secret = basic_credentials.partition(":")
    if args.get("client_id", client_id) != slack.client_id:
        raise ApiError("invalid_client_id")
    if args.get("client_secret", secret) != slack.client_secret:
        raise ApiError("bad_client_secret")
    if args.get("code") not in slack.oauth_codes:
        raise ApiError("invalid_code")
    workspace, installer = slack.oauth_codes.pop(args["code"])
    app, org = workspace.app, workspace.enterprise_id
    app.activate()
    return {
        "app_id": slack.app_id,
        "authed_user": {"id": installer.id},
        "scope": ",".join(sorted(app.scopes)),
        "token_type": "bot",
        "access_token": app.token,
        "bot_user_id": app.bot.id,
        "team": None if app.org_wide else {"id": workspace.id, "name": workspace.name},
        "enterprise": {"id": org, "name": workspace.name} if org else None,
        "is_enterprise_install": app.org_wide,
    }

"""Encrypts tokens at rest."""

import base64
import hashlib
from collections.abc import Sequence

from cryptography.fernet import Fernet, InvalidToken, MultiFernet

from bot.errors import Refusal


class Vault:
    """The first key encrypts, and any of them decrypts."""

    def __init__(self, keys: Sequence[str]) -> None:
        # A key is random already, so hashing only gives it the size that Fernet wants.
        self._keys = [Fernet(base64.urlsafe_b64encode(hashlib.sha256(key.encode()).digest())) for key in keys]

    def encrypt(self, token: str) -> str | None:
        """None without a key: a token is never stored in the clear."""
        return self._keys[0].encrypt(token.encode()).decode() if self._keys else None

    def decrypt(self, sealed: str) -> str:
        if not self._keys:
            raise Refusal(
                "The database holds workspaces that were installed through /slack/install. "
                "Set SLACK_CLIENT_ID, SLACK_CLIENT_SECRET and ENCRYPTION_KEY as they were."
            )
        try:
            return MultiFernet(self._keys).decrypt(sealed).decode()
        except InvalidToken:
            raise Refusal(
                "ENCRYPTION_KEY does not open the stored tokens. Put the earlier key back, "
                "or to change it give both: ENCRYPTION_KEY=new,old."
            ) from None

    def is_under_first_key(self, sealed: str) -> bool:
        try:
            return bool(self._keys and self._keys[0].decrypt(sealed))
        except InvalidToken:
            return False


def digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()

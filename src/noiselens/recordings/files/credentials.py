"""Credentials for restricted data, from the environment or a file. Each is tied to one service."""

import netrc
import os
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from noiselens.errors import UserError

SERVICE, USER, PASSWORD = "NOISELENS_FDSN_SERVICE", "NOISELENS_FDSN_USER", "NOISELENS_FDSN_PASSWORD"
TOKEN = "NOISELENS_EIDA_TOKEN"
SIGNED = "-----BEGIN PGP"


@dataclass(frozen=True)
class Credentials:
    """A user and password, or an EIDA token. `origin` says where they came from, and is all that is shown."""

    origin: str
    login: tuple[str, str] | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)


def service_root(service: str) -> str:
    """The address under which a data centre's services lie, from its name or from any address within it."""
    if "://" not in service:
        from obspy.clients.fdsn.header import URL_DEFAULT_SUBPATH, URL_MAPPING_SUBPATHS, URL_MAPPINGS

        if service.upper() not in URL_MAPPINGS:
            raise UserError(
                f"noise.download.service: {service} is neither an address that starts with https:// nor one "
                f"of {', '.join(URL_MAPPINGS)}"
            )
        return str(
            URL_MAPPINGS[service.upper()] + URL_MAPPING_SUBPATHS.get(service.upper(), URL_DEFAULT_SUBPATH)
        )
    parts = urlsplit(service)
    path = parts.path.rstrip("/")
    root = "/ph5ws" if "/ph5ws" in path else "/fdsnws"
    return f"{parts.scheme}://{parts.netloc}{path.partition(root)[0]}{root}"


def same_service(root: str, address: str) -> bool:
    """The same host and port, or the same host with encryption added."""
    own, other = urlsplit(root), urlsplit(address)
    upgraded = other.scheme == "https" and own.port is None
    return own.netloc.lower() == other.netloc.lower() and (own.scheme == other.scheme or upgraded)


def find_credentials(service: str) -> Credentials | None:
    """Those in the environment if they are for this service, or else its host's in the netrc file."""
    user, password, token = (os.environ.get(name) for name in (USER, PASSWORD, TOKEN))
    root = service_root(service)
    if user or password or token:
        if not os.environ.get(SERVICE):
            raise UserError(
                f"{TOKEN if token else USER}: is set, but not which service it is for. Set {SERVICE} to that "
                "service's name or address, so that it is sent to no other"
            )
        try:
            is_ours = same_service(service_root(os.environ[SERVICE]), root)
        except ValueError:
            raise UserError(f"{SERVICE}: is neither a data centre's name nor an address") from None
        if is_ours and token:
            return Credentials(TOKEN, token=_token(token))
        if is_ours and not (user and password):
            raise UserError(f"{USER} and {PASSWORD}: set both, or neither")
        if is_ours and user and password:
            return Credentials(f"{USER} and {PASSWORD}", (user, password))
    return _from_netrc(urlsplit(root).hostname or "")


def _token(given: str) -> str:
    try:
        text = given if SIGNED in given else Path(given).expanduser().read_text("utf-8")
    except (OSError, ValueError):
        text = ""
    if SIGNED not in text:
        raise UserError(
            f"{TOKEN}: is neither a token, which starts with {SIGNED}, nor a readable file with one"
        )
    return text


def _from_netrc(host: str) -> Credentials | None:
    """A `default` entry is for no service in particular, and is not used."""
    path = os.path.expanduser(os.environ.get("NETRC") or "~/.netrc")
    try:
        entry = netrc.netrc(path).hosts.get(host)
    except FileNotFoundError:
        return None
    except (netrc.NetrcParseError, OSError, ValueError):  # whose message may quote a password
        if host not in Path(path).read_text("latin-1") if os.access(path, os.R_OK) else True:
            return None
        raise UserError(
            f"{path}: cannot be read. Each entry is: machine HOST login USER password WORD"
        ) from None
    return Credentials(path, (entry[0], entry[2] or "")) if entry else None

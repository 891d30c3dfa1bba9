"""Where this installation keeps things, from its environment."""

import os
import secrets
import ssl
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

PACKAGE = Path(__file__).resolve().parent
INSTALLED = (PACKAGE / "_bundled").is_dir()
# Holds templates/, static/ and examples/.
ASSETS = PACKAGE / "_bundled" if INSTALLED else PACKAGE.parent

SECRET_KEY_FILE = "secret-key"
EARLIER_KEYS_FILE = "earlier-secret-keys"
SHORTEST_KEY = 50


def flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in {"1", "true", "yes", "on"}


def data_folder() -> Path:
    default = Path.home() / ".local/share/colorlab" if INSTALLED else ASSETS / "data"
    folder = Path(os.environ.get("COLORLAB_DATA_DIR") or default).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot make the data folder {folder}: {error.strerror}. Set COLORLAB_DATA_DIR."
        ) from error
    if not os.access(folder, os.R_OK | os.W_OK | os.X_OK):
        raise ImproperlyConfigured(
            f"This user may not write to the data folder {folder}. Run ColorLab as its owner."
        )
    if flag("COLORLAB_DEMO"):
        folder /= "demo"
        folder.mkdir(mode=0o700, exist_ok=True)
    return folder


@contextmanager
def _draft(folder: Path, text: str) -> Iterator[Path]:
    """A file that is whole on the disk, for its owner's eyes only, and yet to get its name."""
    with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as scratch:
        draft = Path(scratch) / "draft"
        draft.touch(mode=0o600)
        with draft.open("w") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        yield draft


def secret_key(folder: Path) -> str:
    if given := os.environ.get("COLORLAB_SECRET_KEY"):
        # The link that makes the first administrator, and the seal's passphrase, derive from it.
        if len(given) < SHORTEST_KEY or not given.isprintable():
            raise ImproperlyConfigured(
                f"COLORLAB_SECRET_KEY must be one line of at least {SHORTEST_KEY} characters. "
                "Make one with: openssl rand -hex 32"
            )
        return given
    path = folder / SECRET_KEY_FILE
    if not path.exists():
        # A link fails if the name is taken, so processes that start together share one key.
        with _draft(folder, secrets.token_urlsafe(50)) as draft, suppress(FileExistsError):
            os.link(draft, path)
    return path.read_text().strip()


def earlier_secret_keys(folder: Path) -> list[str]:
    """The secret keys of the past. The seal's keys stay encrypted under that of their day."""
    path = folder / EARLIER_KEYS_FILE
    return [key for key in path.read_text().splitlines() if key] if path.exists() else []


def remember_secret_keys(folder: Path, keys: list[str]) -> None:
    """Add to the earlier keys. The current one is never replaced: it may guard other records."""
    known = dict.fromkeys([*earlier_secret_keys(folder), *keys])
    with _draft(folder, "".join(f"{key}\n" for key in known)) as draft:
        draft.replace(folder / EARLIER_KEYS_FILE)


def tls_context(authority: str) -> ssl.SSLContext:
    """Trusts the system's authorities, and those of a file in PEM or DER. watch.py has a copy."""
    context = ssl.create_default_context()
    # Python 3.13 would refuse an authority that states no key usage, as many a private one does.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if authority:
        data = Path(authority).read_bytes()
        is_pem = b"-----BEGIN" in data
        context.load_verify_locations(cadata=data.decode("ascii", "ignore") if is_pem else data)
    return context


def ca_file() -> str:
    if path := os.environ.get("COLORLAB_CA_FILE", ""):
        try:
            tls_context(path)
        except (OSError, ValueError) as error:
            raise ImproperlyConfigured(
                f"COLORLAB_CA_FILE must name a file with an authority's certificate: {error}"
            ) from None
    return path

"""The test letter, against a mail server of the test's own on loopback."""

import pytest
from cryptography.hazmat.primitives.serialization import Encoding

from labsite import addresses
from tests.conftest import browser_of
from tests.system.authority import private_authority
from tests.system.mail import MailServer

pytestmark = pytest.mark.slow


@pytest.fixture
def send(administrator, settings):
    """Presses the button, and gives the page's complaints."""

    def send(server, **changed):
        usual = {"EMAIL_BACKEND": "labsite.jobs.smtp.EmailBackend", "EMAIL_HOST": "localhost"}
        usual |= {"EMAIL_PORT": server.server_address[1], "EMAIL_USE_TLS": False}
        for name, value in (usual | changed).items():
            setattr(settings, name, value)
        page = browser_of(administrator).post("/settings/mail/", {"address": "a@example.invalid"})
        return "" if page.status_code == 302 else " ".join(page.context["form"].non_field_errors())

    return send


@pytest.mark.parametrize("method", ["PLAIN", "LOGIN"])
def test_cyrillic_password_and_a_comma_in_the_senders_name(send, method):
    name = 'Лаборатория, ООО "Цвет"'
    sender = addresses.sender(f"{name} <lab@кто.рф>", "")
    with MailServer(login=(method, "цех", "пароль")) as server:
        login = {"EMAIL_HOST_USER": "цех", "DEFAULT_FROM_EMAIL": sender}
        assert "535" in send(server, **login, EMAIL_HOST_PASSWORD="другой")
        assert send(server, **login, EMAIL_HOST_PASSWORD="пароль") == ""
    (found,) = server.senders
    assert (found.display_name, found.addr_spec) == (name, "lab@xn--j1ail.xn--p1ai")


@pytest.mark.parametrize("encoding", [Encoding.PEM, Encoding.DER])
def test_private_authority(send, tmp_path, encoding):
    file, tls = private_authority(tmp_path, encoding)
    with MailServer(tls=tls) as server:
        assert "COLORLAB_CA_FILE" in send(server, EMAIL_USE_SSL=True)
        assert "mismatch" in send(server, CA_FILE=file, EMAIL_HOST="127.0.0.1")
        assert send(server, CA_FILE=file) == ""
    assert len(server.subjects) == 1


@pytest.mark.parametrize("security", ["EMAIL_USE_SSL", "EMAIL_USE_TLS"])
def test_security_that_the_server_lacks_is_named(send, security):
    with MailServer() as server:
        assert "COLORLAB_SMTP_SECURITY" in send(server, **{security: True})

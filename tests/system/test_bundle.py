"""A bundle installs ColorLab on a minimal Debian that has no Python and no network."""

import platform
import shutil
import subprocess

import pytest

from tests.system.installations import ROOT
from tests.system.namespaces import unshare
from tests.system.packages import run
from tests.system.server import READY, Process, until

# It starts no PostgreSQL, but this mark starts it early, and it is among the longest.
pytestmark = pytest.mark.services

RAISE_LOOPBACK = """
import fcntl, socket, struct
assert [name for _index, name in socket.if_nameindex() if name.startswith(("e", "w"))] == []
fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 1))  # SIOCSIFFLAGS, IFF_UP
"""
RENDER = "import weasyprint; weasyprint.HTML(string='Протокол 颜色').write_pdf('/tmp/page.pdf')"


@pytest.fixture
def root(tmp_path):
    system = platform.freedesktop_os_release()
    if system["ID"] != "debian" or not shutil.which("debootstrap"):
        pytest.skip("This needs Debian, with debootstrap")
    # Its mounts are made in a namespace too, so that none can outlive the test.
    make = [*unshare("mount"), "debootstrap", "--variant=minbase", system["VERSION_CODENAME"]]
    run(*make, tmp_path / "root")
    yield tmp_path / "root"
    shutil.rmtree(tmp_path / "root")


def offline(root, *command):
    enter = (
        'mount -t proc proc "$0/proc" && mount -t tmpfs shm "$0/dev/shm" && exec chroot "$0" "$@"'
    )
    clean = ["env", "-i", "PATH=/usr/sbin:/usr/bin", "LANG=C.UTF-8", "HOME=/root"]
    return [*unshare("mount", "net"), *clean, "sh", "-c", enter, root, *command]


def test_bundle_installs_with_the_network_off(root):
    run(ROOT / "scripts/bundle", root / "media/флешка 1")
    assert not (root / "usr/bin/python3").exists()
    install = offline(root, "bash", "/media/флешка 1/install")

    (listed := root / "media/флешка 1/python/locked.txt").rename(root / "aside")
    refused = subprocess.run(install, capture_output=True, text=True)
    assert (refused.returncode, "damaged" in refused.stderr) == (1, True)
    (root / "aside").rename(listed)

    run(*install)
    run(*offline(root, "/opt/colorlab/bin/python", "-c", RENDER))
    assert run("pdftotext", root / "tmp/page.pdf", "-").split() == ["Протокол", "颜色"]
    serve = 'python3 -c "$0" && exec /opt/colorlab/bin/colorlab serve'
    server = Process(offline(root, "sh", "-c", serve, RAISE_LOOPBACK))
    try:
        until(lambda: READY.search(server.output) or server.process.poll() is not None, 300)
        assert READY.search(server.output), server.output
    finally:
        server.kill()

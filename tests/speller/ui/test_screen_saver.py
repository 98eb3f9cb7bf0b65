import shutil
import subprocess
import sys
from urllib.parse import quote

import pytest
from PyQt5.QtCore import Q_CLASSINFO, QObject, pyqtSlot

BUS = """<busconfig><listen>unix:path={path}</listen>
<policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>"""
CLIENT = """
from PyQt5.QtCore import QCoreApplication
from speller.ui.screen_saver import screen_kept_on
application = QCoreApplication([])
with screen_kept_on():
    input()
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("dbus-daemon"), reason="needs D-Bus")
def test_the_desktop_is_asked_to_keep_the_screen_on(qtbot, tmp_path_factory, monkeypatch):
    from PyQt5.QtDBus import QDBusConnection

    requests = []

    class ScreenSaver(QObject):
        Q_CLASSINFO("D-Bus Interface", "org.freedesktop.ScreenSaver")

        @pyqtSlot(str, str, result="uint")
        def Inhibit(self, application, reason):
            requests.append(application)
            return 1

    folder = tmp_path_factory.mktemp("bus")
    (folder / "config").write_text(BUS.format(path=quote(str(folder / "socket"))))
    command = ["dbus-daemon", f"--config-file={folder / 'config'}", "--print-address"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as daemon:
        try:
            address = daemon.stdout.readline().strip()
            bus, saver = QDBusConnection.connectToBus(address, "desktop"), ScreenSaver()
            bus.registerObject("/org/freedesktop/ScreenSaver", saver, QDBusConnection.ExportAllSlots)
            assert bus.registerService("org.freedesktop.ScreenSaver")
            monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", address)
            with subprocess.Popen([sys.executable, "-c", CLIENT], stdin=subprocess.PIPE) as client:
                qtbot.waitUntil(lambda: requests == ["Speller"], timeout=30_000)
                client.communicate(b"\n")
            assert client.returncode == 0
        finally:
            QDBusConnection.disconnectFromBus("desktop")
            daemon.terminate()

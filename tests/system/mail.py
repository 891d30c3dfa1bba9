"""A mail server of the tests' own, on loopback."""

import threading
from base64 import b64decode
from email import message_from_bytes, policy
from socketserver import StreamRequestHandler, ThreadingTCPServer


class _Session(StreamRequestHandler):
    def say(self, reply):
        self.wfile.write(f"{reply}\r\n".encode())

    def ask(self):
        self.say("334 ")
        return b64decode(self.rfile.readline()).decode()

    def handle(self):
        self.server.callers += 1
        self.server.is_talking.wait()
        self.say("220 tests")
        for line in self.rfile:
            if self.server.login and line.upper().startswith(b"EHLO"):
                self.say(f"250-tests\r\n250 AUTH {self.server.login[0]}")
                continue
            if line.upper().startswith(b"AUTH"):
                method = line.split()[1].decode()
                given = (
                    self.ask().split("\0")[1:] if method == "PLAIN" else [self.ask(), self.ask()]
                )
                self.say("235 Welcome" if (method, *given) == self.server.login else "535 Wrong")
                continue
            if line.upper().startswith(b"DATA"):
                self.say("354 Go on")
                letter = message_from_bytes(
                    b"".join(iter(self.rfile.readline, b".\r\n")), policy=policy.default
                )
                self.server.subjects.append(letter["Subject"])
                self.server.senders += letter["From"].addresses
            self.say("221 Bye" if line.upper().startswith(b"QUIT") else "250 OK")


class MailServer(ThreadingTCPServer):
    """While `is_talking` is clear, it takes calls and says nothing."""

    daemon_threads = True

    def __init__(self, login=None, tls=None):
        """`login` is the method of AUTH, the user and the password."""
        super().__init__(("127.0.0.1", 0), _Session)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.login, self.senders = login, []
        self.subjects, self.callers, self.is_talking = [], 0, threading.Event()
        self.is_talking.set()
        self.settings = {
            "COLORLAB_SMTP_HOST": "127.0.0.1",
            "COLORLAB_SMTP_PORT": str(self.server_address[1]),
            "COLORLAB_SMTP_SECURITY": "none",
        }
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def handle_error(self, request, client_address):
        """A caller that has given up is no fault."""

    def __exit__(self, *error):
        self.is_talking.set()
        self.shutdown()
        super().__exit__(*error)

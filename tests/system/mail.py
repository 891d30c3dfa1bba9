"""A mail server of the tests' own, on loopback."""

import threading
from email import message_from_bytes, policy
from socketserver import StreamRequestHandler, ThreadingTCPServer


class _Session(StreamRequestHandler):
    def say(self, reply):
        self.wfile.write(f"{reply}\r\n".encode())

    def handle(self):
        self.server.callers += 1
        self.server.is_talking.wait()
        self.say("220 tests")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.say("354 Go on")
                letter = message_from_bytes(
                    b"".join(iter(self.rfile.readline, b".\r\n")), policy=policy.default
                )
                self.server.subjects.append(letter["Subject"])
            self.say("221 Bye" if line.upper().startswith(b"QUIT") else "250 OK")


class MailServer(ThreadingTCPServer):
    """While `is_talking` is clear, it takes calls and says nothing."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Session)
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

"""A console of the built program, asked as its page would ask it."""
import http.client
import json
import os
import signal
import subprocess
import time
from urllib.parse import urlsplit

from support.program import PROGRAM

NO_JACK = {"JACK_NO_START_SERVER": "1", "JACK_DEFAULT_SERVER": "hrtfrig-test-none"}


class Console:
    def __init__(self, folder, *words, environment=None, browser=False):
        words += () if browser else ("--no-browser",)
        self.process = subprocess.Popen([PROGRAM, "console", folder, *words], text=True,
                                        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                        stderr=subprocess.PIPE, env=environment or {**os.environ, **NO_JACK})
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.process.stderr.read()
        self.folder, self.port, self.key = folder, urlsplit(self.address).port, urlsplit(self.address).path
        self.version, self.parts, self.takes = 0, {}, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        try:
            _, errors = self.process.communicate(timeout=120)
        finally:
            self.process.kill()
        assert self.process.returncode == 0, errors

    def ask(self, path, body=None, key=None, method=None, **headers):
        """Returns the status and the body."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method or ("GET" if body is None else "POST"), (key or self.key) + path, body,
                               {name.replace("_", "-"): value for name, value in headers.items()})
            reply = connection.getresponse()
            return reply.status, reply.read()
        finally:
            connection.close()

    def listen(self):
        news = json.loads(self.ask(f"state/{self.version}")[1])
        self.version = news["version"]
        self.parts.update(news["parts"])
        self.takes = ([] if "takes_begin" in news["parts"] else self.takes) + news["takes"]

    def wait(self, condition, answering=True):
        """Until `condition(job)` holds."""
        deadline = time.monotonic() + 300
        while True:
            self.listen()
            job = self.parts["job"]
            if condition(job):
                return job
            assert time.monotonic() < deadline, job
            if answering and job.get("question"):
                self.ask(f"answer/{job['question']['id']}", "")

    def order(self, job, *operands, **options):
        """Returns the status and the reply."""
        if not self.parts or self.parts["job"]["running"]:
            self.wait(lambda job: not job["running"])
        status, body = self.ask("start", json.dumps({"job": job, "operands": operands, "options": options}))
        return status, json.loads(body)

    def start(self, job, *operands, **options):
        status, reply = self.order(job, *operands, **options)
        assert status == 200, reply

    def finish(self):
        return self.parts[f"last {self.wait(lambda job: not job['running'])['label']}"]

    def run(self, job, *operands, **options):
        """Returns the job as it has ended."""
        self.start(job, *operands, **options)
        return self.finish()

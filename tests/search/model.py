"""What an order should be after the steps that were accepted. It knows nothing of the site."""

from copy import deepcopy
from dataclasses import dataclass, field


@dataclass
class Point:
    sample: int
    lightness: float
    tester: str


@dataclass
class Work:
    """All that an amendment may change. `left_out` has reasons, by ("sample" or "point", key)."""

    limit: float
    details: dict = field(default_factory=lambda: {"batch": "", "observations": ""})
    samples: dict = field(default_factory=dict)
    points: dict = field(default_factory=dict)
    left_out: dict = field(default_factory=dict)
    # By sample, each reading of its gloss with who typed it. One that was not tested has none.
    gloss: dict = field(default_factory=dict)

    def counted_samples(self):
        return [key for key in self.samples if ("sample", key) not in self.left_out]

    def counted_gloss(self):
        """By sample's name, its readings."""
        return {
            self.samples[key]: tuple(sorted(reading for reading, _tester in self.gloss[key]))
            for key in self.counted_samples()
        }

    def counted(self):
        """By sample's name, its points by their keys."""
        live = {key: p for key, p in self.points.items() if ("point", key) not in self.left_out}
        return {
            self.samples[sample]: {key: p for key, p in live.items() if p.sample == sample}
            for sample in self.counted_samples()
        }


@dataclass
class Document:
    """What a signer is shown."""

    customer: int
    work: Work
    expanded: float
    reason: str


@dataclass
class Protocol:
    key: int
    document: Document
    seen: list
    state: str = "pending"
    is_given: bool = False
    is_hidden: bool = False


@dataclass
class Model:
    customer: int
    work: Work
    expanded: float
    newest_limit: float
    state: str = "open"
    reason: str = ""
    before_amendment: Work | None = None
    submitted: Document | None = None
    protocols: list = field(default_factory=list)
    is_closed: bool = False

    def document(self):
        return deepcopy(Document(self.customer, self.work, self.expanded, self.reason))

    def in_state(self, *states):
        return [protocol for protocol in self.protocols if protocol.state in states]

    def last_given(self):
        return next((p for p in reversed(self.protocols) if p.is_given and not p.is_hidden), None)

    def issue(self, protocol):
        for earlier in self.in_state("issued"):
            earlier.state = "replaced"
        protocol.state, protocol.is_given, self.state, self.reason = "issued", True, "issued", ""

    def withdraw(self, protocol):
        if protocol.state != "issued":
            self.state = "open"
        elif self.state == "issued":
            self.state = "withdrawn"
        protocol.state = "withdrawn"

    def close(self):
        for protocol in self.protocols:
            protocol.is_hidden = True
            protocol.state = "replaced" if protocol.state == "replaced" else "withdrawn"
        self.state, self.reason, self.is_closed = "withdrawn", "", True

    def amend(self, reason):
        if not self.reason:
            self.before_amendment = deepcopy(self.work)
        self.state, self.reason = "open", reason

    def drop(self, reason):
        for protocol in self.in_state("pending", "held"):
            protocol.state = "withdrawn"
        now, self.work = self.work, self.before_amendment
        for sample in now.samples.keys() - self.work.samples.keys():
            self.work.samples[sample] = now.samples[sample]
            self.work.left_out["sample", sample] = reason
        for key in now.points.keys() - self.work.points.keys():
            self.work.points[key] = now.points[key]
            if ("sample", now.points[key].sample) not in self.work.left_out:
                self.work.left_out["point", key] = reason
        self.state, self.reason = "issued" if self.in_state("issued") else "withdrawn", ""

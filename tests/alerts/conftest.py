import io
import logging
import math

import pytest

from sassched.alerts import direct, senders
from tests.receivers import MailReceiver, WebhookReceiver


@pytest.fixture(autouse=True)
def as_in_a_new_process(monkeypatch, tmp_path):
    monkeypatch.setattr(senders, "_background_until", -math.inf)
    monkeypatch.setattr(direct, "_unwritten", {})
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))


@pytest.fixture
def mail():
    with MailReceiver() as receiver:
        yield receiver


@pytest.fixture
def webhook():
    with WebhookReceiver() as receiver:
        yield receiver


@pytest.fixture
def full_log(caplog):
    """All that reaches the root logger. caplog would also listen to loggers that pass nothing on."""
    handler = logging.StreamHandler(io.StringIO())
    caplog.set_level(logging.DEBUG)
    logging.getLogger().addHandler(handler)
    yield handler.stream.getvalue
    logging.getLogger().removeHandler(handler)

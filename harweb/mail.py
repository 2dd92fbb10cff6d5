"""Mail, if EMAIL_URL is set. A slow or absent mail server never holds up or undoes a request."""

import logging
import threading

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction

logger = logging.getLogger(__name__)


def send_later(address: str, subject: str, text: str) -> None:
    # Not a ledger job: mail holds one-time links, which must not be stored.
    if settings.SENDS_EMAIL and address:
        one_line = " ".join(subject.split())[:150]
        transaction.on_commit(threading.Thread(target=_send, args=(address, one_line, text)).start)


def _send(address: str, subject: str, text: str) -> None:
    try:
        send_mail(subject, text, None, [address])
    except OSError as error:
        logger.warning("Mail to %s was not sent: %s. Check EMAIL_URL.", address, error)

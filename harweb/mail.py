"""Mail, if EMAIL_URL is set."""

import logging
import threading
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction

logger = logging.getLogger(__name__)


def send_later(address: str, subject: str, text: str) -> None:
    """A slow or absent mail server neither holds up the request nor undoes it."""
    # Not a ledger job: mail holds one-time links, which must not be stored.
    if settings.SENDS_EMAIL and address:
        transaction.on_commit(threading.Thread(target=send, args=(address, subject, text)).start)


def send(address: str, subject: str, text: str) -> str:
    """Wait for the mail server, and return why the mail was not sent, or nothing if it was."""
    if not settings.SENDS_EMAIL:
        return "EMAIL_URL is not set on the server"
    try:
        send_mail(" ".join(subject.split())[:150], text, None, [address])
    except (OSError, ValueError) as error:
        logger.warning("Mail to %s was not sent: %s. Check EMAIL_URL.", address, error)
        if isinstance(error, SMTPRecipientsRefused):
            return "the mail server refused that address"
        return "the mail server refused it or did not answer; the server's log says more"
    return ""
